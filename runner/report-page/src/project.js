// A project's streams and blocks. Choosing one decides what the rest of the page shows.

import { content } from "./content.js";
import { bar, element, section, table } from "./dom.js";
import { bitsPerByte, change, count, grouped, memorySize, percentage } from "./words.js";

/** @typedef {(stream: Stream, stretch?: import("./listing.js").Stretch) => void} OpenStream */

/** @param {Project} project @param {OpenStream} open */
export function projectSection(project, open) {
  const streams = streamTable(open);
  const { blocks, block_count: all } = project;
  const heading =
    all > blocks.length ? `The ${grouped(blocks.length)} longest of ${count(all, "block")}` : count(all, "block");
  const details = element("details", "blocks", element("summary", "", heading), blockTable(blocks, open));
  details.open = blocks.length <= 8;
  const isUnmatched = content.scripts.length > 1 && content.streams.some((it) => it.models.length === 1);
  const mismatch = "The other project makes other streams. Only those with the very same bytes are compared.";
  const lead = "Detectors split the sample into blocks, and each block joins a stream. Click either to see it below.";
  return {
    element: section(
      "project",
      "Streams and blocks",
      lead,
      isUnmatched && element("p", "notice", mismatch),
      streams.element,
      details,
    ),
    /** @param {Stream} stream */
    select: (stream) => streams.rows.forEach((row, nth) => (row.ariaCurrent = String(content.streams[nth] === stream))),
  };
}

/** A comparison has one more column. @template Cell @param {Cell} cell */
function ifCompared(cell) {
  return content.scripts.length > 1 ? [cell] : [];
}

/** @param {OpenStream} open */
function streamTable(open) {
  const total = content.scripts[0].compressed_bytes;
  const rows = content.streams.map(({ number, length, models: [model, baseline] }) => [
    rowButton(`Stream ${number}`),
    model.name,
    grouped(length),
    grouped(model.compressed_bytes),
    ...ifCompared(baseline ? change(model.compressed_bytes - baseline.compressed_bytes) : "–"),
    bitsPerByte(model.compressed_bytes, length),
    memorySize(model.memory),
    percentage(model.compressed_bytes, total),
    bar(model.compressed_bytes / total),
  ]);
  const made = table(
    ["Stream", "Model", ">Bytes", ">Compressed", ...ifCompared(">Difference"), ">Bits/byte", ">Memory", ">Share", ""],
    rows,
  );
  made.rows.forEach((row, nth) => row.addEventListener("click", () => open(content.streams[nth])));
  return made;
}

/** @param {Block[]} blocks @param {OpenStream} open */
function blockTable(blocks, open) {
  /** @param {Block} block */
  const streamOf = ({ place }) => content.streams.find((it) => it.number === place?.stream);
  const rows = blocks.map((block) => {
    const { depth, type, start, length, info, treatment, place } = block;
    const name = `${depth > 0 ? `${"\u2003".repeat(depth - 1)}└ ` : ""}${type}`;
    const isCompared = place && streamOf(block)?.models.length === 2;
    return [
      place ? rowButton(name) : name,
      grouped(start),
      grouped(length),
      String(info),
      place && grouped(place.bits[0] / 8),
      ...ifCompared(isCompared && change(Math.round((place.bits[0] - place.bits[1]) / 8))),
      place && bitsPerByte(place.bits[0] / 8, length),
      treatment,
    ];
  });
  const made = table(
    ["Block", ">Offset", ">Bytes", ">Info", ">Compressed", ...ifCompared(">Difference"), ">Bits/byte", "Goes to"],
    rows,
  );
  blocks.forEach((block, nth) => {
    const [stream, { place }] = [streamOf(block), block];
    if (stream && place)
      made.rows[nth].addEventListener("click", () => open(stream, { start: place.start, end: place.start + 1 }));
  });
  return made.element;
}

/** Lets the keyboard reach a row, which takes the click. @param {string} label */
function rowButton(label) {
  return element("button", "link opener", label);
}
