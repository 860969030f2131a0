// The lists of spans that stand out.

import { excerptAt } from "./cells.js";
import { button, element } from "./dom.js";
import { modelNames } from "./measure.js";
import { glyphAt } from "./glyphs.js";
import { change, count, fine, grouped, hex } from "./words.js";

const QUOTED_BYTES = 48;

/**
 * @param {Stream} stream
 * @param {import("./cells.js").Excerpt[]} excerpts
 * @param {boolean} isText
 * @param {(stretch: import("./listing.js").Stretch) => void} go
 */
export function spanLists(stream, excerpts, isText, go) {
  /** @param {string} title @param {Span[]} spans @param {(mean: Pair) => import("./dom.js").Child} figure */
  const list = (title, spans, figure) => {
    const items = spans.map(({ start, length, bits }) => {
      const facts = [
        element("span", "muted", `at ${grouped(start)}`),
        element("b", "", figure([bits[0] / length, bits[1] / length])),
      ];
      const excerpt = element("span", "quote", quote(excerpts, start, Math.min(length, QUOTED_BYTES), isText));
      return element(
        "li",
        "",
        button("", () => go({ start, end: start + length }), ...facts, excerpt),
      );
    });
    const about = spans.length === 0 ? "In no span." : `Bits per byte, over ${count(spans[0].length, "byte")}`;
    return element("div", "", element("h3", "", title), element("p", "muted", about), element("ol", "", ...items));
  };
  const { costliest, wins, losses } = stream.curve;
  const [name, baselineName] = modelNames(stream);
  /** @param {Pair} mean */
  const difference = ([own, baseline]) => change(own - baseline, fine);
  return {
    costs: [list(baselineName ? `Costliest for ${name}` : "Costliest spans", costliest, ([own]) => fine(own))],
    differences: [list(`Where ${name} wins`, wins, difference), list(`Where ${name} loses`, losses, difference)],
  };
}

/** @param {import("./cells.js").Excerpt[]} excerpts @param {number} start @param {number} length @param {boolean} isText */
function quote(excerpts, start, length, isText) {
  const excerpt = excerptAt(excerpts, start);
  const bytes = excerpt?.cells.values.subarray(start - excerpt.start).subarray(0, length) ?? new Uint8Array();
  if (!isText) return Array.from(bytes, (byte) => hex(byte, 2)).join(" ");
  let text = "";
  for (let at = 0; at < bytes.length; at += glyphAt(bytes, at).bytes) text += glyphAt(bytes, at).text;
  return text;
}
