import { Markup } from "./markup.js";
import { BLUE, INK, MUTED, RULE } from "./picture.js";

export const STYLE: Markup = new Markup(`
* { box-sizing: border-box; }
body { margin: 0; background: #f5f6f8; color: ${INK}; font: 15px/1.5 Inter, system-ui, sans-serif; overflow-wrap: anywhere; }
main { max-width: 1240px; margin: 0 auto; padding: 32px clamp(12px, 3vw, 28px) 56px; }
h1 { margin: 0; font-size: clamp(22px, 4vw, 30px); line-height: 1.2; letter-spacing: -0.02em; }
h2 { margin: 40px 0 2px; font-size: 19px; letter-spacing: -0.01em; }
h3 { margin: 0; font-size: 14px; font-weight: 600; }
p { margin: 4px 0 14px; max-width: 92ch; color: ${MUTED}; }
a { color: inherit; text-decoration: none; }
a:hover, a:focus-visible { color: ${BLUE}; text-decoration: underline; }
svg { display: block; width: 100%; max-width: 480px; height: auto; margin: auto; }
summary { margin: 12px 0; color: ${BLUE}; font-weight: 500; cursor: pointer; }
.card { margin: 0; padding: 14px 16px; min-width: 0; background: #fff; border: 1px solid ${RULE}; border-radius: 10px; }
.card:target { outline: 2px solid ${BLUE}; scroll-margin: 16px; }
.card p { margin: 8px 0 0; font-size: 13px; }
.grid, .slices, .overview { display: grid; gap: 14px; }
.grid, .slices { grid-template-columns: repeat(auto-fill, minmax(min(100%, 330px), 1fr)); }
.grid > .card, .ranking { display: flex; flex-direction: column; }
.ranking > p { margin-top: auto; padding-top: 8px; }
details .grid > .card { content-visibility: auto; contain-intrinsic-size: auto 320px; }
.wide { grid-column: 1 / -1; }
figcaption { display: flex; gap: 12px; justify-content: space-between; align-items: baseline; margin-bottom: 8px; }
figcaption span { flex: none; color: ${MUTED}; font-size: 13px; }
.overview { margin-top: 20px; }
.scores { display: grid; gap: 14px; align-content: start; min-width: 0; }
@media (min-width: 860px) { .overview { grid-template-columns: 1fr 2.04fr; } }
.scores:has(> :only-child) { align-content: stretch; }
.score { font-size: 32px; font-weight: 650; line-height: 1.25; letter-spacing: -0.02em; }
.score + p { margin-top: 0; }
.rank { margin: 8px 0 0; padding: 0; list-style: none; font-size: 13.5px; }
.rank li { display: grid; grid-template-columns: minmax(0, 4fr) minmax(0, 5fr) 3.6em; gap: 12px; align-items: center; padding: 2px 0; }
.rank li > :last-child, .number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.versus { margin-top: 12px; }
.versus li { grid-template-columns: 4.6em 1fr 5.2em; white-space: nowrap; }
.bar { display: block; height: 10px; min-width: 2px; border-radius: 2px; background: ${BLUE}; }
.bar.joint { background: #8fb4e3; }
.bar.baseline { background: #b9c1cd; }
.warnings { margin-top: 18px; background: #fff8ec; border-color: #f0d9ae; }
.warnings ul { margin: 4px 0 0; padding-left: 20px; font-size: 14px; }
table { width: 100%; border-collapse: collapse; font-size: 13.5px; }
th, td { padding: 4px 12px 4px 0; border-top: 1px solid ${RULE}; text-align: left; vertical-align: top; }
th { color: ${MUTED}; font-weight: 400; overflow-wrap: normal; }
tr:first-child > * { border-top: 0; }
tr > :last-child { padding-right: 0; }
.kind { white-space: nowrap; }
@media (max-width: 520px) {
  .card { padding: 12px 10px; }
  ol.rank li { grid-template-columns: 1fr 3.6em; gap: 0 8px; padding: 5px 0 2px; border-top: 1px solid ${RULE}; }
  ol.rank li > :first-child { grid-column: 1 / -1; }
}
@media print { body { background: none; } .card { break-inside: avoid; } .bar { print-color-adjust: exact; } }
`);
