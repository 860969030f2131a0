// "What each stage earns": the size with each slot as the output.

import { componentButton, nameOf } from "./component.js";
import { bar, element, section, table } from "./dom.js";
import { fillerOf, sourcesOf } from "./graph.js";
import { bitsPerByte, change, grouped, percentage } from "./words.js";

/** @param {Model} model @param {number} length */
export function slotsSection(model, length) {
  const sizes = model.slots.filter((size) => size !== null);
  const [best, worst] = [Math.min(...sizes), Math.max(...sizes)];
  const output = model.slots.length - 1;
  const rows = model.slots.map((size, slot) => {
    const filler = fillerOf(model, slot);
    const title = element("span", "muted title", ` ${filler?.title}`);
    const name = filler ? componentButton(model, filler, "link", element("b", "", nameOf(filler)), title) : null;
    const label = element("span", "", `${slot} `, slot === output && element("span", "badge", "output"));
    if (size === null) return [label, name, "–", "–", null, null, element("span", "muted", "not always a prediction")];
    const gain = filler ? gainOver(model, size, slotsBehind(model, filler)) : null;
    const excess =
      size > best ? [`+${percentage(size - best, best)}`, bar((size - best) / (worst - best))] : ["best", null];
    return [label, name, grouped(size), bitsPerByte(size, length), ...excess, gain];
  });
  const advice =
    `Slot ${model.slots.indexOf(best)} would make a better output than slot ${output}: ` +
    `${grouped(best)} bytes instead of ${grouped(model.compressed_bytes)}.`;
  return section(
    "slots",
    "What each stage earns",
    "The size if each prediction slot were the output. A stage earns its place if it beats the best slot that it reads.",
    best < model.compressed_bytes && element("p", "notice", advice),
    table(["Slot", "Filled by", ">Bytes", ">Bits/byte", ">Above the best", "", "Against its best input"], rows).element,
  );
}

/** Those that it reads, itself or through a set. @param {Model} model @param {Component} reader */
function slotsBehind(model, reader) {
  return reader.read_set === null ? reader.read_slots : sourcesOf(model, reader).flatMap((it) => it.read_slots);
}

/** @param {Model} model @param {number} size @param {number[]} inputs */
function gainOver(model, size, inputs) {
  const best = Math.min(...inputs.map((slot) => model.slots[slot] ?? Infinity));
  const slot = inputs.find((it) => model.slots[it] === best);
  if (slot === undefined) return null;
  return element("span", "", element("b", "", change(size - best)), element("span", "muted", ` against slot ${slot}`));
}
