// The head of the page: what ran on what, and how it came out.

import { content } from "./content.js";
import { element } from "./dom.js";
import { bitsPerByte, change, count, grouped, memorySize, percentage } from "./words.js";

export function summary() {
  const {
    scripts: [script, baseline],
    sample,
    input_bytes: length,
    within,
    streams,
    losses,
    warnings,
  } = content;
  const size = script.compressed_bytes;
  const memory = Math.max(0, ...streams.map((stream) => stream.models[0].memory));
  const figures = [
    figure(grouped(size), `bytes, from ${grouped(length)}`),
    baseline !== undefined && comparison(size, baseline),
    figure(bitsPerByte(size, length), "bits per byte"),
    figure(percentage(size, length), "of the original size"),
    figure(memorySize(memory), content.project ? "for the largest model" : "of memory"),
  ];
  const title = element(
    "h1",
    "",
    element("bdi", "", script.name),
    element("span", "muted", " on "),
    element("bdi", "", sample),
    within !== null && element("span", "muted", ` in ${within}`),
  );
  const notices = warnings.map((warning) => element("p", "notice warning", warning));
  // No figure matters while the sample does not come back.
  const errors = losses.map((loss) => element("p", "notice warning loss", loss));
  return element("header", "", ...errors, title, element("div", "figures", ...figures), ...notices);
}

/** @param {number} size @param {Content["scripts"][0]} baseline */
function comparison(size, { name, compressed_bytes: theirs }) {
  return figure(change(size - theirs), `against ${name}, which gives ${count(theirs, "byte")}`);
}

/** @param {import("./dom.js").Child} value @param {string} meaning */
function figure(value, meaning) {
  return element("p", "", element("strong", "", value), element("span", "muted", ` ${meaning}`));
}
