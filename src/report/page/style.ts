import { Markup } from "../markup.js";
import { BLUE, INK, MUTED, ORANGE, RULE } from "../plots/picture.js";

export const STYLE: Markup = new Markup(`
* { box-sizing: border-box; }
body { margin: 0; background: #f5f6f8; color: ${INK}; font: 15px/1.5 Inter, system-ui, sans-serif; overflow-wrap: anywhere; }
main { max-width: 1240px; margin: 0 auto; padding: 32px clamp(10px, 3vw, 28px) 56px; }
h1 { margin: 0; font-size: clamp(22px, 4vw, 30px); line-height: 1.2; letter-spacing: -0.02em; }
h2 { margin: 32px 0 2px; font-size: 19px; letter-spacing: -0.01em; }
h3, h4 { margin: 0; font-size: 14px; font-weight: 600; }
h4 { font-size: 13px; }
p { margin: 4px 0 12px; max-width: 110ch; color: ${MUTED}; }
small { color: ${MUTED}; font-size: 12px; }
a { color: inherit; text-decoration: none; }
p a { color: ${BLUE}; }
a:hover, a:focus-visible { color: ${BLUE}; text-decoration: underline; }
svg { display: block; width: 100%; max-width: 390px; height: auto; margin: 0 auto; }
figure { margin: 0; min-width: 0; }
summary { margin: 10px 0; color: ${BLUE}; font-weight: 500; cursor: pointer; }
label { padding-left: 4px; font-size: 14px; cursor: pointer; }
:target { outline: 2px solid ${BLUE}; scroll-margin: 16px; }
.card { padding: 14px 16px; min-width: 0; background: #fff; border: 1px solid ${RULE}; border-radius: 10px; }
.card p { margin: 8px 0 0; font-size: 13px; }
.card summary { margin: 6px 0 0; font-size: 13px; }
.grid, .plots, .panels { display: grid; gap: 14px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 310px), 1fr)); }
.overview, .column > .plots { grid-template-columns: repeat(auto-fit, minmax(min(100%, 310px), 1fr)); }
:not(.wide) > .panels { display: block; }
.plots, .panels { gap: 14px 24px; }
.overview { margin-top: 20px; }
.grid > .card { display: flex; flex-direction: column; }
.grid > .card > :not(.versus) + p:last-child { margin-top: auto; padding-top: 8px; }
.wide { grid-column: 1 / -1; }
@media (min-width: 760px) { .wide.pair { grid-column: span 2; } }
figcaption, header { display: flex; gap: 12px; justify-content: space-between; align-items: baseline; margin-bottom: 6px; }
figcaption > span, header > span { flex: none; color: ${MUTED}; font-size: 13px; }
.columns { display: flex; flex-wrap: wrap; gap: 14px; margin-top: 12px; }
.column { flex: 1 1 344px; }
.column.span-1:not(:has(> details[open])) { max-width: 700px; }
.column.span-2 { flex: 2 1 700px; }
.column.span-3, .column:has(> details[open]) { flex-basis: 100%; }
.column > header { padding-bottom: 6px; border-bottom: 1px solid ${RULE}; }
.column > header + p { margin: 0 0 8px; }
.plots > figure:not(.wide) { width: 100%; max-width: 440px; margin: 0 auto; }
.plots > figure:not(.wide) svg { max-width: none; }
.column h3 { font-size: 16px; }
.plots > .main:only-child > figcaption { display: none; }
.column > details > .plots { margin-top: 8px; }
.column > details figure { content-visibility: auto; contain-intrinsic-size: auto 320px; }
#own:not(:checked) ~ .effects .own, #own:checked ~ .effects .shared { display: none; }
.measures { display: flex; flex-wrap: wrap; gap: 10px 28px; }
.score { font-size: 30px; font-weight: 650; line-height: 1.25; letter-spacing: -0.02em; }
.rank { margin: 8px 0 0; padding: 0; list-style: none; font-size: 13.5px; }
.rank li { display: grid; grid-template-columns: minmax(0, 4fr) minmax(0, 3fr) 4.2em; gap: 10px; align-items: center; padding: 1px 0; }
.rank li > :last-child, .number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.reasons { margin-top: 0; font-size: 13px; line-height: 1.3; }
.reasons li { grid-template-columns: minmax(0, 5fr) minmax(0, 2fr) 5em; padding: 3px 0; }
.versus { margin: 16px 0 8px; }
.versus li { grid-template-columns: 4.6em 1fr 5.2em; white-space: nowrap; }
.bar { display: block; height: 10px; min-width: 1px; border-radius: 2px; background: ${BLUE}; }
.bar.joint { background: #8fb4e3; }
.bar.baseline { background: #b9c1cd; }
.bar.raises { background: ${ORANGE}; }
.bar.none { display: none; }
.warnings { margin-top: 18px; background: #fff8ec; border-color: #f0d9ae; }
.warnings ul { margin: 4px 0 0; padding-left: 20px; font-size: 14px; }
table { width: 100%; border-collapse: collapse; font-size: 13.5px; }
th, td { padding: 4px 12px 4px 0; border-top: 1px solid ${RULE}; text-align: left; vertical-align: top; }
th { color: ${MUTED}; font-weight: 400; overflow-wrap: normal; }
tr:first-child > * { border-top: 0; }
tr > :last-child { padding-right: 0; }
.kind { white-space: nowrap; }
@media (max-width: 520px) { .card { padding: 12px 10px; } }
@media print { body { background: none; } figure { break-inside: avoid; } .bar { print-color-adjust: exact; } }
`);
