// What a tooltip says of a place in a stream.

import { content } from "./content.js";
import { modelNames } from "./measure.js";
import { change, fine, grouped, hex } from "./words.js";

/** @typedef {import("./tooltip.js").Tip} Tip */

/** @param {Stream} stream @param {Pair} bits @param {string} unit @returns {Tip["facts"]} */
export function costFacts(stream, bits, unit) {
  const [own, baseline] = bits.map((it) => `${fine(it)} ${unit}`);
  if (stream.models.length === 1) return [["cost", own]];
  const names = modelNames(stream);
  const difference = change(bits[0] - bits[1], (it) => `${fine(it)} ${unit}`);
  return [
    [names[0], own],
    [names[1], baseline],
    ["difference", difference],
  ];
}

/** @param {Stream} stream @param {number} offset @param {Uint8Array} bytes @param {Pair} mean @returns {Tip} */
export function bytesTip(stream, offset, bytes, mean) {
  const value = Array.from(bytes, (byte) => hex(byte, 2)).join(" ");
  const costs = costFacts(stream, [mean[0] * bytes.length, mean[1] * bytes.length], "bits");
  const title = `Offset ${grouped(offset)} (0x${hex(offset, 1)})`;
  return { title, facts: [["value", `0x${value}`], ...costs], note: origin(stream, offset) };
}

/** Where a byte of a project's stream has come from. @param {Stream} stream @param {number} offset */
export function origin(stream, offset) {
  const block = content.project?.blocks.find(
    ({ place }) => place?.stream === stream.number && place.start <= offset && offset < place.end,
  );
  if (!block?.place) return undefined;
  if (block.depth > 0) return `In a block of type ${block.type}, inside another`;
  if (block.is_transformed) return `In the encoded form of the block at ${grouped(block.start)} of the sample`;
  return `At ${grouped(block.start + offset - block.place.start)} of the sample, in a block of type ${block.type}`;
}
