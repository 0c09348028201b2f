// Levels that have an order of their own: weekdays, months, seasons, numbers, and false before true.

const LANGUAGES = ["en", "de", "fr", "es", "it", "pt", "nl"];
/** The shortest abbreviation that is taken for a name, as in "Mo" and "Tu". */
const LEAST_LETTERS = 2;

/** For each step of a sequence, the ways to write it. */
type Sequence = string[][];

function calendar(language: string, part: "weekday" | "month", dates: number[]): Sequence {
  const formats = (["long", "short"] as const).map(
    (length) => new Intl.DateTimeFormat(language, { [part]: length, timeZone: "UTC" }),
  );
  return dates.map((date) => formats.map((format) => format.format(date).toLowerCase()));
}

let known: Sequence[] | undefined;

function sequences(): Sequence[] {
  // 2024 began on a Monday.
  const days = Array.from({ length: 7 }, (_, day) => Date.UTC(2024, 0, 1 + day));
  const months = Array.from({ length: 12 }, (_, month) => Date.UTC(2024, month));
  known ??= [
    [["false"], ["true"]],
    [["spring"], ["summer"], ["autumn", "fall"], ["winter"]],
    ...LANGUAGES.flatMap((language) => [calendar(language, "weekday", days), calendar(language, "month", months)]),
  ];
  return known;
}

/** Each level's place in an order that they all belong to, if there is one. */
export function naturalRanks(levels: string[]): number[] | undefined {
  const words = levels.map((level) => level.trim().toLowerCase().replace(/\.$/, ""));
  if (words.every((word) => /^-?\d+(\.\d+)?$/.test(word))) return words.map(Number);
  if (words.some((word) => word.length < LEAST_LETTERS)) return undefined;
  for (const sequence of sequences()) {
    const rank = (word: string): number => sequence.findIndex((names) => names.some((name) => name.startsWith(word)));
    if (words.every((word) => rank(word) >= 0)) return words.map(rank);
  }
  return undefined;
}
