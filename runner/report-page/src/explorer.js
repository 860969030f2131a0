// "Where the bits go": ties the plot, the heat maps and the lists of spans together.

import { Cells, excerptAt } from "./cells.js";
import { choice, element, fill, section } from "./dom.js";
import { editor } from "./editor.js";
import { Gallery } from "./gallery.js";
import { looksLikeText } from "./glyphs.js";
import { Listing } from "./listing.js";
import { measuresOf, modelNames } from "./measure.js";
import { HEX, TEXT } from "./notation.js";
import { Plot } from "./plot.js";
import { legend } from "./scale.js";
import { spanLists } from "./spans.js";
import { onThemeChange } from "./theme.js";
import { count, grouped } from "./words.js";

/** @typedef {import("./listing.js").Stretch} Stretch */

/** @param {Stream} stream */
export function explorer(stream) {
  const excerpts = stream.excerpts.map(({ start, cells }) => ({ start, cells: new Cells(cells) }));
  const isText = looksLikeText(excerpts[0].cells.values.subarray(0, 8192));
  const isPicture = stream.pictures.reduce((sum, it) => sum + it.width * it.height, 0) > stream.length / 2;
  const firstShown = isPicture ? [new Cells(stream.pictures[0].cells)] : excerpts.map((it) => it.cells);
  const measures = measuresOf(stream, firstShown);
  let measure = measures[0];
  let inSight = { start: 0, end: 0 };

  const plot = new Plot(stream, go);
  const lists = spanLists(stream, excerpts, isText, go);
  /** @param {Stretch} stretch */
  const onMove = (stretch) => plot.frame((inSight = stretch));
  const [text, hex] = [TEXT, HEX].map((notation) => new Listing(stream, excerpts, notation, () => measure, onMove));
  const gallery = stream.pictures.length > 0 ? new Gallery(stream, () => measure, onMove) : null;
  /** @type {{label: string, map: Listing | Gallery}[]} */
  const views = [
    { label: "Text", map: text },
    { label: "Hex", map: hex },
  ];
  if (gallery) views.push({ label: "Picture", map: gallery });
  const plainView = views[isText ? 0 : 1];
  let view = isPicture ? views[2] : plainView;

  const [stage, key, aside] = [element("div", "stage"), element("div", "legend"), element("aside", "spans")];
  const viewChoice = choice("View", views, view, (chosen) => {
    view = chosen;
    fill(stage, view.map.element);
    view.map.show({ start: inSight.start, end: inSight.start });
  });
  const measureChoice = choice("Colour by", measures, measure, (chosen) => {
    measure = chosen;
    repaint();
  });

  /** @param {Stretch} stretch */
  function go(stretch) {
    if (view.map === gallery && !gallery.has(stretch.start)) viewChoice.pick(plainView);
    view.map.show(view.map === gallery ? stretch : nearestKept(excerpts, stretch));
  }

  function repaint() {
    plot.draw(measure);
    fill(key, ...legend(measure.scale));
    fill(aside, ...(measure.scale.least < 0 ? lists.differences : lists.costs));
    view.map.repaint();
  }

  onThemeChange(repaint);
  viewChoice.pick(view);
  repaint();
  const toolbar = element("div", "toolbar", viewChoice.element, measureChoice.element, key);
  const card = element("div", "card", plot.element, toolbar, element("div", "panes", stage, aside));
  return { element: section("explorer", "Where the bits go", lead(stream), omission(stream, excerpts), card), go };
}

/** @param {Stream} stream */
function lead(stream) {
  const [name, baselineName] = modelNames(stream);
  const colours = baselineName
    ? `Blue is where ${name} spends fewer bits than ${baselineName}, and orange where it spends more.`
    : "A byte that the model expects costs almost nothing, and one that surprises it can cost more than 8 bits.";
  const debugging = editor ? " Click a byte of the text to debug the model from there." : "";
  return `${colours} Point at a byte for its cost, and click the plot to go there.${debugging}`;
}

/** @param {Stream} stream @param {import("./cells.js").Excerpt[]} excerpts */
function omission(stream, excerpts) {
  const kept = excerpts.reduce((sum, excerpt) => sum + excerpt.cells.values.length, 0);
  const words =
    `To keep this page small, text and hex show ${grouped(kept)} of the ${count(stream.length, "byte")}, in ` +
    `${count(excerpts.length, "excerpt")}: the start of each listed span, and evenly spaced places. ` +
    "The plot, the spans and all sizes are aggregated over every byte.";
  return kept < stream.length && element("p", "notice", words);
}

/** A stretch that starts in a gap is traded for the nearest excerpt. @param {import("./cells.js").Excerpt[]} excerpts @param {Stretch} stretch */
function nearestKept(excerpts, stretch) {
  if (excerptAt(excerpts, stretch.start)) return stretch;
  const middle = (stretch.start + stretch.end) / 2;
  const [{ start }] = excerpts.toSorted((a, b) => Math.abs(a.start - middle) - Math.abs(b.start - middle));
  return { start, end: start };
}
