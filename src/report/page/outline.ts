// Which column's section each term is drawn in, and what is in view before anything is unfolded.
import type { Model } from "../../model/model.js";
import { drawing } from "../plots/component.js";
import { CARD_WIDTH, type Domain, extent } from "../plots/picture.js";
import { slicesOf } from "../plots/slices.js";
import { type Term, termsOf } from "../term.js";
import { overflow } from "./blocks.js";

export interface Section {
  column: string;
  importance: number;
  /** Its main effects, then its largest interactions. */
  open: Term[];
  folded: Term[];
  /** Its interactions that are drawn in other columns' sections. */
  elsewhere: Term[];
}

/** A column under this share of the most important is minor. */
const MINOR_COLUMN = 0.06;
/** So is an interaction under this share of the largest term, for each plot that it takes. */
const MINOR_TERM = 0.1;
const OPEN_COLUMNS = 9;
/** Plots of interactions in view at first. Each goes to whichever of its columns shows the fewest. */
const OPEN_PLOTS = 6;

/** `terms` has the largest first. */
export function outline({ importance }: Model, terms: Term[]): { major: Section[]; minor: Section[] } {
  const sections = importance
    .filter(({ feature }) => terms.some(({ columns }) => columns.includes(feature)))
    .map(
      ({ feature, value }): Section => ({ column: feature, importance: value, open: [], folded: [], elsewhere: [] }),
    );
  const major = [...sections];
  const important = sections.filter((section) => section.importance >= MINOR_COLUMN * sections[0].importance);
  const minor = overflow(major, Math.min(important.length, OPEN_COLUMNS));

  const homesOf = (term: Term): Section[] => sections.filter(({ column }) => term.columns.includes(column));
  const isJoint = ({ features }: Term): boolean => features.length > 1;
  for (const term of terms.filter((found) => !isJoint(found))) {
    const [{ open, folded }] = homesOf(term);
    // Only a date has several main effects. Its largest is always shown.
    (open.length > 0 && term.size < MINOR_COLUMN * terms[0].size ? folded : open).push(term);
  }
  let plots = 0;
  for (const term of terms.filter(isJoint)) {
    const homes = homesOf(term);
    const panels = slicesOf(term).length;
    const isLarge = term.size >= MINOR_TERM * Math.min(panels, OPEN_PLOTS) * terms[0].size;
    // The first is shown however small, as a sample of what is folded.
    const isShown = plots === 0 ? isLarge || panels === 1 : isLarge && plots + panels <= OPEN_PLOTS;
    const roomy =
      isShown && homes.filter((home) => major.includes(home)).sort((a, b) => a.open.length - b.open.length)[0];
    if (roomy) plots += panels;
    (roomy ? roomy.open : homes[0].folded).push(term);
    for (const home of homes) if (home !== (roomy || homes[0])) home.elsewhere.push(term);
  }
  return { major, minor };
}

/** A page asks once for each plot. */
const sharedRanges = new WeakMap<Model, Domain>();

/** A range of effects that holds every main effect, and the interactions in view. */
export function sharedRange(model: Model): Domain {
  if (!sharedRanges.has(model)) {
    const { major, minor } = outline(model, termsOf(model));
    const shown = [...major, ...minor].flatMap(({ open }) => open);
    const ends = shown.flatMap((term) => drawing(term, CARD_WIDTH).range ?? []);
    sharedRanges.set(model, ends.length > 0 ? extent(ends) : [0, 0]);
  }
  return sharedRanges.get(model) as Domain;
}
