// Cost along the stream. It is also the map on which one moves about.

import { content } from "./content.js";
import { clamp, element, fill, percent, shape } from "./dom.js";
import { costFacts } from "./places.js";
import { pointerIn, tipOnHover } from "./tooltip.js";
import { grouped, signed } from "./words.js";

/** @typedef {import("./listing.js").Stretch & {mean: Pair}} Bin */

/** More would be noise, and too narrow to click. */
const MAX_BINS = 256;
/** In bits per byte. Two models may be the same throughout. */
const LEAST_RANGE = 0.004;

export class Plot {
  #stream;
  #bins;
  #drawing = shape("svg", { preserveAspectRatio: "none" });
  #levels = element("div", "levels");
  #window = element("div", "window");
  #area = element("div", "area", this.#levels, this.#drawing, this.#window);

  /** @param {Stream} stream @param {(stretch: import("./listing.js").Stretch) => void} go */
  constructor(stream, go) {
    const bins = binsOf(stream);
    this.#stream = stream;
    this.#bins = bins;
    /** @param {MouseEvent} event */
    const binAt = (event) => Math.floor((pointerIn(event, this.#area)[0] * stream.length) / bins[0].end);
    let chosen = -1;
    /** @param {number} bin */
    const choose = (bin) => go(bins[(chosen = clamp(bin, 0, bins.length - 1))]);
    this.#area.addEventListener("mousedown", (event) => choose(binAt(event)));
    this.#area.addEventListener("mousemove", (event) => event.buttons === 1 && choose(binAt(event)));
    this.#area.addEventListener("keydown", (event) => {
      const bin = { ArrowLeft: chosen - 1, ArrowRight: chosen + 1, Home: 0, End: bins.length }[event.key];
      if (bin === undefined) return;
      event.preventDefault();
      choose(bin);
    });
    tipOnHover(this.#area, (event) => {
      const { start, end, mean } = bins[binAt(event)];
      return {
        title: `Offsets ${grouped(start)} to ${grouped(end - 1)}`,
        facts: costFacts(stream, mean, "bits per byte"),
      };
    });
    const range = { ariaValueMin: "0", ariaValueMax: String(stream.length) };
    Object.assign(this.#area, { tabIndex: 0, role: "slider", ariaLabel: "Offset", ...range });
    const offsets = multiples(0, 0.94 * stream.length, Math.ceil(roundStep(stream.length / 6))).map((offset) => {
      const label = element("span", "", grouped(offset));
      label.style.left = percent(offset / stream.length);
      return label;
    });
    const title = element("div", "axis-title", "bits per byte");
    this.element = element("div", "plot", title, this.#area, element("div", "offsets", ...offsets));
  }

  /** @param {import("./measure.js").Measure} measure */
  draw(measure) {
    const isDifference = measure.scale.least < 0;
    const values = this.#bins.map((bin) => measure.of(bin.mean));
    const low = Math.min(0, ...values);
    const high = Math.max(0, low + LEAST_RANGE, ...values);
    const step = roundStep((high - low) / 4);
    const [bottom, top] = [Math.floor(low / step) * step, Math.ceil(high / step) * step];
    this.#drawing.setAttribute("viewBox", `0 0 ${this.#stream.length} 1`);
    /** @param {number} value */
    const y = (value) => (top - value) / (top - bottom);
    /** @param {string} name @param {(value: number) => number} part */
    const area = (name, part) => {
      const steps = this.#bins.map((bin, nth) => `V${y(part(values[nth]))}H${bin.end}`);
      return shape("path", { class: name, d: `M0 ${y(0)}${steps.join("")}V${y(0)}` });
    };
    const areas = isDifference
      ? [area("worse", (value) => Math.max(value, 0)), area("better", (value) => Math.min(value, 0))]
      : [area("cost", (value) => value)];
    const borders = blockStarts(this.#stream).map((start) => `M${start} 0V1`);
    fill(this.#drawing, ...areas, shape("path", { class: "borders", d: borders.join("") }));
    const levels = multiples(bottom, top, step).map((level) => {
      const line = element("div", "", element("span", "", isDifference && level ? signed(level, String) : `${level}`));
      line.style.top = percent(y(level));
      return line;
    });
    fill(this.#levels, ...levels);
  }

  /** Shows which part the heat map has in sight. @param {import("./listing.js").Stretch} stretch */
  frame({ start, end }) {
    const { length } = this.#stream;
    Object.assign(this.#window.style, { left: percent(start / length), width: percent((end - start) / length) });
    this.#area.ariaValueNow = String(start);
  }
}

/** @param {Stream} stream @returns {Bin[]} */
function binsOf({ length, curve: { step, points } }) {
  const merged = Math.ceil(points.length / MAX_BINS);
  return Array.from({ length: Math.ceil(points.length / merged) }, (_, nth) => {
    const [start, end] = [nth * merged * step, Math.min((nth + 1) * merged * step, length)];
    const members = points.slice(nth * merged, (nth + 1) * merged);
    const [own, baseline] = [0, 1].map((side) => members.reduce((sum, point) => sum + point[side], 0) / (end - start));
    return { start, end, mean: [own, baseline] };
  });
}

/** @param {Stream} stream */
function blockStarts({ number }) {
  const blocks = content.project?.blocks ?? [];
  return blocks.flatMap(({ place }) => (place?.stream === number && place.start > 0 ? [place.start] : []));
}

/** The first of 1, 2, 5, 10, 20… that is large enough. @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** @param {number} from @param {number} to @param {number} step */
function multiples(from, to, step) {
  const length = Math.floor((to - from) / step + 1e-6) + 1;
  return Array.from({ length }, (_, nth) => Number((from + nth * step).toFixed(6)));
}
