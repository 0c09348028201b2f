import type { Readable, Writable } from "node:stream";

type Screen = Writable & { isTTY?: boolean; columns?: number };

/** The process, or a stand-in for it. */
export interface Streams {
  stdin: Readable & { isTTY?: boolean; fd?: number };
  stdout: Screen;
  stderr: Screen;
}

/** Control characters but the line end and the tab, and those that reorder the text around them. */
const UNSAFE = /[^\P{Cc}\n\t]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Text that cannot command a terminal. The escapes are JSON's, so JSON stays valid and keeps its value. */
export const harmless = (text: string): string => text.replace(UNSAFE, escaped);

/** The same on one line. */
export const oneLine = (text: string): string => harmless(text).replace(/[\n\t]/g, escaped);

const BAR_CELLS = 24;
/** Milliseconds between redraws. */
const REDRAW = 100;

/** Standard error: warnings, the one error message, and on a terminal a line of progress. */
export class Messages {
  readonly warnings: string[] = [];
  readonly #screen: Screen;
  #drawnAt: number | undefined;

  constructor(screen: Screen) {
    this.#screen = screen;
  }

  readonly warn = (message: string): void => {
    if (this.warnings.includes(message)) return;
    this.warnings.push(message);
    this.say(`warning: ${message}`);
  };

  say(message: string): void {
    this.clear();
    this.#screen.write(`${oneLine(message)}\n`);
  }

  /** Without a fraction, only the label is shown. */
  progress(label: string, fraction?: number): void {
    const now = performance.now();
    if (!this.#screen.isTTY || now - (this.#drawnAt ?? -REDRAW) < REDRAW) return;
    this.#drawnAt = now;
    const done = Math.round(Math.min(1, fraction ?? 0) * BAR_CELLS);
    const bar = `[${"#".repeat(done).padEnd(BAR_CELLS, "-")}] ${Math.floor((fraction ?? 0) * 100)}% `;
    const line = `${fraction === undefined ? "" : bar}${label}`.slice(0, (this.#screen.columns || 80) - 1);
    this.#screen.write(`\r${line}\x1b[K`);
  }

  clear(): void {
    if (this.#drawnAt !== undefined) this.#screen.write("\r\x1b[K");
    this.#drawnAt = undefined;
  }
}

export interface Context extends Streams {
  messages: Messages;
}
