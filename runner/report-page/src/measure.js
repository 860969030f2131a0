// What the colours and the plot show: one model's cost, or the difference between two.

import { COST_SCALE, differenceScale } from "./scale.js";

/**
 * @typedef {object} Measure
 * @property {string} label
 * @property {(bits: Pair) => number} of
 * @property {import("./scale.js").Scale} scale
 */

/** @param {Stream} stream @param {import("./cells.js").Cells[]} shown @returns {Measure[]} */
export function measuresOf(stream, shown) {
  const costs = modelNames(stream).map(
    (label, side) => /** @type {Measure} */ ({ label, of: (bits) => bits[side], scale: COST_SCALE }),
  );
  if (costs.length === 1) return costs;
  const scale = differenceScale(largeDifference(shown));
  return [{ label: "Difference", of: ([own, baseline]) => own - baseline, scale }, ...costs];
}

/** Two versions of a model often have the same file name. @param {Stream} stream */
export function modelNames({ models }) {
  return models.map(({ name }, side) => (side === 1 && name === models[0].name ? `the other ${name}` : name));
}

/**
 * A power of two that few differences exceed, so that close baselines still show colour.
 * @param {import("./cells.js").Cells[]} shown
 */
function largeDifference(shown) {
  const differences = [];
  for (const cells of shown) {
    // A prime stride falls on no one column of a table or a picture.
    for (let at = 0; at < cells.values.length; at += 7) {
      const [own, baseline] = cells.bitsAt(at);
      differences.push(Math.abs(own - baseline));
    }
  }
  const large = Float32Array.from(differences).sort()[Math.floor(0.98 * differences.length)] ?? 0;
  return 2 ** Math.ceil(Math.log2(Math.max(large, 1 / 16)));
}
