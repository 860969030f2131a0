// The two ways to write bytes down: how each breaks them into rows, and what a row holds.

import { element } from "./dom.js";
import { BYTE_GLYPHS, glyphAt } from "./glyphs.js";
import { grouped, hex } from "./words.js";

/**
 * @typedef {(at: number, glyph: import("./glyphs.js").Glyph) => HTMLElement} MakeCell
 *
 * @typedef {object} Notation
 * @property {string} name
 * @property {(offset: number) => string} address
 * @property {(bytes: Uint8Array, from: number, columns: number) => number} endOfRow
 * @property {(bytes: Uint8Array, from: number, to: number, cell: MakeCell) => HTMLElement[]} write
 */

const [LINE_FEED, SPACE] = [10, 32];

/** @type {Notation} */
export const TEXT = {
  name: "text",
  address: grouped,

  endOfRow(bytes, from, columns) {
    let [at, used, afterSpace] = [from, 0, 0];
    while (at < bytes.length) {
      const glyph = glyphAt(bytes, at);
      used += glyph.columns;
      if (used > columns) return afterSpace || at;
      if (bytes[at] === LINE_FEED) return at + 1;
      if (bytes[at] === SPACE && used > columns / 2) afterSpace = at + 1;
      at += glyph.bytes;
    }
    return at;
  },

  write(bytes, from, to, cell) {
    const cells = [];
    for (let at = from; at < to; at += glyphAt(bytes, at).bytes) cells.push(cell(at, glyphAt(bytes, at)));
    return cells;
  },
};

/** A byte takes three columns in hex, and one as a character. */
const COLUMNS_PER_BYTE = 4;

/** @type {Notation} */
export const HEX = {
  name: "hex",
  address: (offset) => hex(offset, 8),

  endOfRow(bytes, from, columns) {
    const perRow = [32, 16, 8].find((it) => it * COLUMNS_PER_BYTE + 2 <= columns) ?? 4;
    return Math.min(from + perRow, bytes.length);
  },

  write(bytes, from, to, cell) {
    const places = Array.from({ length: to - from }, (_, nth) => from + nth);
    const digits = places.map((at) => cell(at, { text: hex(bytes[at], 2), bytes: 1, columns: 3, isSign: false }));
    const characters = places.map((at) => cell(at, BYTE_GLYPHS[bytes[at]]));
    return [element("span", "digits", ...digits), ...characters];
  },
};
