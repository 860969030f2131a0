// Bytes, or a picture's cells, with their costs.

import { content } from "./content.js";

/** @typedef {{start: number, cells: Cells}} Excerpt */

export class Cells {
  /** @param {PackedCells} packed */
  constructor(packed) {
    this.values = unpack(packed.values);
    this.costs = packed.costs.map((costs) => new DataView(unpack(costs).buffer));
  }

  /** The mean over some cells. @param {number} first @returns {Pair} */
  bitsAt(first, length = 1) {
    let [own, baseline] = [0, 0];
    for (let at = first; at < first + length; at++) {
      own += this.costs[0].getUint16(2 * at, true);
      baseline += this.costs[1]?.getUint16(2 * at, true) ?? 0;
    }
    const units = content.units_per_bit * length;
    return [own / units, baseline / units];
  }
}

/** @param {string} base64 */
function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** @param {Excerpt[]} excerpts @param {number} offset */
export function excerptAt(excerpts, offset) {
  return excerpts.find(({ start, cells }) => start <= offset && offset < start + cells.values.length);
}
