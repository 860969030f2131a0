// Numbers as people should see them.

import { element } from "./dom.js";

/** @param {number} number */
export function grouped(number) {
  return Math.round(number).toLocaleString("en-US");
}

/** @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {number} number @param {(magnitude: number) => string} write */
export function signed(number, write = grouped) {
  return `${["−", "±", "+"][Math.sign(number) + 1]}${write(Math.abs(number))}`;
}

/** A change of size, in the colour of better or worse. @param {number} number */
export function change(number, write = grouped) {
  return element("span", ["better", "", "worse"][Math.sign(number) + 1], signed(number, write));
}

/** A sure byte costs a few thousandths of a bit. @param {number} bits */
export function fine(bits) {
  return bits.toFixed(bits < 0.1 ? 3 : 2);
}

/** @param {number} compressed @param {number} length */
export function bitsPerByte(compressed, length) {
  return length === 0 ? "–" : ((8 * compressed) / length).toFixed(3);
}

/** @param {number} part @param {number} whole */
export function percentage(part, whole) {
  return whole === 0 ? "–" : `${((100 * part) / whole).toFixed(1)}%`;
}

/** @param {number} bytes */
export function memorySize(bytes) {
  const units = ["B", "KiB", "MiB", "GiB"];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}

/** @param {number} number @param {number} digits */
export function hex(number, digits) {
  return number.toString(16).padStart(digits, "0");
}
