// The pieces that the page is built from. As HTML they wrap on a phone.
import { type Content, html, type Markup } from "../markup.js";

/** Takes the items past `open` out of a list, unless they are too few to be worth a click. */
export function overflow<T>(items: T[], open: number): T[] {
  return items.length > open + 2 ? items.splice(open) : [];
}

/** A name that may wrap after each underscore, rather than in the middle of a word. */
export function wrapping(name: string): Markup {
  return html`${name.split(/(?<=_)(?=[^_])/).map((part, k) => html`${k > 0 && html`<wbr>`}${part}`)}`;
}

export function folded(summary: string, content: Content): Markup {
  return html`<details><summary>${summary}</summary>${content}</details>`;
}

export function card(title: Content, content: Content, note?: string): Markup {
  return html`<figure class="card"><figcaption><h3>${title}</h3></figcaption>${content}
    ${note && html`<p>${note}</p>`}</figure>`;
}

/** A row of a list of bars. `span` is where its bar starts and ends, from 0 to 1, and `figure` says how long that is. */
export function barRow(name: Content, [from, to]: number[], figure: string, kind = ""): Markup {
  const [left, width] = [from, to - from].map((share) => (100 * (share || 0)).toFixed(1));
  return html`<li><span>${name}</span><span><span class="bar ${kind}" style="margin-left:${left}%;width:${width}%"></span></span><span>${figure}</span></li>`;
}
