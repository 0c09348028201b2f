// A surface as a small PNG. A rectangle per pixel would make a report of 500 pairs hundreds of megabytes.
import { scaleLinear } from "d3-scale";
import { encode } from "fast-png";

export interface Surface {
  columns: number;
  /** Row by row from the top. NaN is left white. */
  values: Float64Array;
  supported: Uint8Array;
}

/** Shades on each side of zero: too many to see the bands, few enough to compress well. */
const SHADES = 24;
const COLOURS = 2 * SHADES + 1;
const FADED_ALPHA = 36;

/** From −1 to 1. Blue against orange survives the common kinds of colour blindness. */
const ramp = scaleLinear(
  [-1, -0.6, -0.25, 0, 0.25, 0.6, 1],
  [
    [23, 66, 133],
    [66, 133, 206],
    [174, 206, 238],
    [249, 247, 242],
    [251, 208, 165],
    [232, 130, 58],
    [160, 58, 12],
  ],
);

const shades = (alpha: number): number[][] =>
  Array.from({ length: COLOURS }, (_, k) => [...ramp(k / SHADES - 1).map(Math.round), alpha]);

// fast-png needs the translucent colours first.
const palette = [...shades(FADED_ALPHA), ...shades(255), [255, 255, 255, 255]];

/** `limit` is the value of the deepest colour. Pixels without data are nearly transparent. */
export function toPng({ columns, values, supported }: Surface, limit: number): string {
  const data = new Uint8Array(values.length);
  for (let k = 0; k < data.length; k++) {
    const shade = Math.round(SHADES * (1 + Math.max(-1, Math.min(values[k] / limit, 1))));
    data[k] = Number.isNaN(shade) ? 2 * COLOURS : shade + COLOURS * supported[k];
  }
  const png = encode({ width: columns, height: data.length / columns, channels: 1, depth: 8, data, palette });
  return `data:image/png;base64,${btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(""))}`;
}

export const RAMP_PNG: string = toPng(
  {
    columns: COLOURS,
    values: Float64Array.from({ length: COLOURS }, (_, k) => k - SHADES),
    supported: new Uint8Array(COLOURS).fill(1),
  },
  SHADES,
);
