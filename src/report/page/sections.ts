// The heart of the page: the columns by importance, and a section for each.
import type { Model } from "../../model/model.js";
import type { Label } from "../../types.js";
import { type Content, html, type Markup } from "../markup.js";
import { hidesLevels } from "../plots/bars.js";
import { drawing } from "../plots/component.js";
import { CARD_WIDTH, type Domain, toSvg } from "../plots/picture.js";
import { slicesOf } from "../plots/slices.js";
import { type Term, termsOf } from "../term.js";
import { count, linkText, sizeText } from "../text.js";
import { barRow, folded, overflow, wrapping } from "./blocks.js";
import { outline, type Section, sharedRange } from "./outline.js";
import { levelTable } from "./tables.js";

/** Rows of the ranking in view at first. */
const RANKED = 12;
/** Nobody reads more plots of interactions than this, and each adds some 20 kB. The rest are still ranked. */
const MOST_DRAWN = 600;
/** Plots side by side on a laptop. */
const ACROSS = 3;

export class Sections {
  readonly #model: Model;
  readonly #terms: Term[];
  /** The terms that are drawn, and their anchors. */
  readonly #ids = new Map<Term, string>();
  readonly #outline: ReturnType<typeof outline>;

  constructor(model: Model) {
    this.#model = model;
    this.#terms = termsOf(model);
    let drawn = 0;
    this.#terms.forEach((term, k) => {
      if (term.features.length > 1) drawn += slicesOf(term).length;
      if (term.features.length === 1 || drawn <= MOST_DRAWN) this.#ids.set(term, `component-${k + 1}`);
    });
    this.#outline = outline(model, this.#terms);
  }

  ranking(): Markup {
    const { major, minor } = this.#outline;
    if (major.length === 0) {
      return html`<section class="card"><h3>No components</h3>
        <p>No column improved the fit enough to pay its penalty, so the model is its intercept alone.</p></section>`;
    }
    const rows = [...major, ...minor].map(({ column, importance }, k) =>
      barRow(
        html`<a href="#column-${k + 1}">${wrapping(column)}</a>`,
        [0, importance / major[0].importance],
        sizeText(importance),
      ),
    );
    const rest = overflow(rows, RANKED);
    const measure =
      this.#model.toJSON().importance === undefined
        ? "This model was saved without importance, so a bar is the size of a column's own effect"
        : `How far a column moves ${linkText(this.#model)} on average`;
    const unused = this.#model.features.length - major.length - minor.length;
    return html`<section class="card ranking"><h3>Columns by importance</h3><ol class="rank" id="importance">${rows}</ol>
      ${rest.length > 0 && folded(count(rest.length, "other column"), html`<ol class="rank">${rest}</ol>`)}
      <p>${measure}, with its share of each interaction.
        ${unused > 0 && `${count(unused, "other column")} had no effect.`}</p></section>`;
  }

  sizes(): Markup {
    const rows = this.#terms.map((term) =>
      barRow(
        this.#link(term),
        [0, term.size / this.#terms[0].size],
        sizeText(term.size),
        term.features.length > 1 ? "joint" : "",
      ),
    );
    return html`<div class="card"><p>A component's size is its root mean square over the training rows. Interactions are pale.
      ${this.#ids.size < rows.length && `Only ${count(this.#ids.size, "component")} are drawn.`}</p>
      <ol class="rank" id="sizes">${rows}</ol></div>`;
  }

  columns(): Content {
    const { major, minor } = this.#outline;
    if (major.length === 0) return false;
    const all = [...major, ...minor].map((section, k) => this.#section(section, k + 1));
    const rest = all.splice(major.length);
    const bands = this.#model.hasBands ? "Shading and whiskers are pointwise 90% bands. " : "";
    return html`<h2>What each column does</h2>
      <p>${bands}Grey bars show where the training rows lie. An interaction adds to its columns' own effects; it is dotted or
        hatched where there were no rows, or nearly none. Point at a plot, or tap it, to read a value. An effect
        describes the model, not a cause, and those of correlated columns can partly cancel.</p>
      <input type="checkbox" id="own"><label for="own">Give each plot its own scale</label>
      <div class="effects"><div class="columns">${all}</div>
      ${rest.length > 0 && folded(count(rest.length, "minor column"), html`<div class="columns">${rest}</div>`)}</div>`;
  }

  #link(term: Term): Markup {
    const id = this.#ids.get(term);
    return id ? html`<a href="#${id}">${wrapping(term.name)}</a>` : wrapping(term.name);
  }

  /** With `shared`, it is drawn on both scales, and the style shows one. */
  #figure(term: Term, shared?: Domain): { panels: number; markup: Markup } {
    const { range, panels, pictures } = drawing(term, CARD_WIDTH);
    const plots = (kind: string, domain?: Domain): Markup =>
      html`<div class="panels ${kind}">${pictures(domain).map((picture) => toSvg(picture, `Effect of ${term.name}`))}</div>`;
    const isOwn = term.name === term.columns[0];
    const { classes, intercepts, seasons } = this.#model;
    const own = seasons.some(({ source }) => source === term.name) ? "Its trend" : "Its own effect";
    const isAbsent = (label: Label): boolean => term.components.every((component) => component.class !== label);
    const absent = classes && intercepts.length > 1 ? classes.filter(isAbsent) : [];
    const markup = html`<figure class="${panels > 1 && "wide"}${panels === 2 && " pair"}${isOwn && "main"}" id="${this.#ids.get(term)}">
      <figcaption><h4>${isOwn ? own : wrapping(term.name)}</h4><span>size ${sizeText(term.size)}</span></figcaption>
      ${shared && range ? [plots("shared", shared), plots("own")] : plots("")}
      ${absent.length > 0 && html`<p>It adds nothing for ${absent.length === 1 ? `the class “${absent[0]}”` : `the other ${absent.length} classes`}.</p>`}
      ${hidesLevels(term) && folded("All levels", levelTable(term))}</figure>`;
    return { panels, markup };
  }

  #section({ column, importance, open, folded: minor, elsewhere }: Section, rank: number): Markup {
    const isDrawn = (term: Term): boolean => this.#ids.has(term);
    const figures = open.filter(isDrawn).map((term) => this.#figure(term, sharedRange(this.#model)));
    const span = Math.max(
      1,
      Math.min(
        figures.reduce((sum, { panels }) => sum + panels, 0),
        ACROSS,
      ),
    );
    const links = (terms: Term[]): Markup[] => terms.map((term, k) => html`${k > 0 && ", "}${this.#link(term)}`);
    const inView = elsewhere.filter((term) => this.#outline.major.some((other) => other.open.includes(term)));
    const drawn = minor.filter(isDrawn);
    const linked = [...elsewhere.filter((term) => !inView.includes(term)), ...minor.filter((term) => !isDrawn(term))];
    const more = html`${drawn.length > 0 && html`<p>Each of these plots has its own scale.</p>`}
      <div class="plots">${drawn.map((term) => this.#figure(term).markup)}</div>
      ${linked.length > 0 && html`<p>See ${drawn.length > 0 && "also "}${links(linked)}.</p>`}`;
    const others = drawn.length + linked.length;
    const kind = minor.some(({ features }) => features.length === 1) ? "component" : "interaction";
    const { monotone } = this.#model;
    return html`<section class="card column span-${span}" id="column-${rank}">
      <header><h3>${rank}. ${wrapping(column)}</h3><span>importance ${sizeText(importance)}</span></header>
      ${Object.hasOwn(monotone, column) && html`<p>The prediction is held to be ${monotone[column]} in this column.</p>`}
      ${open.every(({ features }) => features.length > 1) && html`<p>It acts only through its interactions.</p>`}
      <div class="plots">${figures.map(({ markup }) => markup)}</div>
      ${inView.length > 0 && html`<p>See also ${links(inView)}.</p>`}
      ${others > 0 && folded(count(others, `minor ${kind}`), more)}</section>`;
  }
}
