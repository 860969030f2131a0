// The heat map as a picture, beside the picture that the bytes themselves make.

import { Cells } from "./cells.js";
import { choice, element, fill, percent } from "./dom.js";
import { PIXEL_DEPTHS, asSigned, guessDepth, looksSigned } from "./pixels.js";
import { bytesTip, costFacts } from "./places.js";
import { shader } from "./scale.js";
import { pointerIn, tipOnHover } from "./tooltip.js";
import { count, grouped } from "./words.js";

const SIGNED_CONTRAST = 6;

export class Gallery {
  #stream;
  #measure;
  #onMove;
  #picture;
  #cells;
  #depth;
  #values = element("canvas", "values");
  #heat = element("canvas", "heat");
  #markers = [element("span", "marker"), element("span", "marker")];
  #caption = element("span", "");
  #chooser;

  /**
   * @param {Stream} stream
   * @param {() => import("./measure.js").Measure} measure
   * @param {(inSight: import("./listing.js").Stretch) => void} onMove
   */
  constructor(stream, measure, onMove) {
    this.#stream = stream;
    this.#measure = measure;
    this.#onMove = onMove;
    const pictures = stream.pictures.toSorted((a, b) => a.start - b.start);
    const options = pictures.map((picture, nth) => ({ label: String(nth + 1), picture }));
    this.#picture = pictures[0];
    this.#cells = new Cells(this.#picture.cells);
    // A stream has one model, so its pictures are of one kind.
    this.#depth = guessDepth(this.#picture, this.#cells.values);
    this.#chooser = { options, ...choice("Picture", options, options[0], ({ picture }) => this.#open(picture)) };
    const depths = choice("Bits per pixel", PIXEL_DEPTHS, this.#depth, (depth) => {
      this.#depth = depth;
      this.repaint();
    });
    const figures = [this.#values, this.#heat].map((canvas, nth) => {
      tipOnHover(canvas, (event) => this.#tip(pointerIn(event, canvas)));
      const caption = element("figcaption", "", ["The bytes that the model sees", "What they cost"][nth]);
      return element("figure", "", element("div", "frame", canvas, this.#markers[nth]), caption);
    });
    const depthControl = element("span", "labelled", "bits per pixel", depths.element);
    const controls = element("div", "toolbar", this.#chooser.element, this.#caption, depthControl);
    this.element = element("div", "gallery", controls, element("div", "figures", ...figures));
  }

  /** Whether a picture has this byte. @param {number} offset */
  has(offset) {
    return this.#optionAt(offset) !== undefined;
  }

  /** @param {import("./listing.js").Stretch} stretch */
  show({ start, end }) {
    const option = this.#optionAt(start);
    if (option) this.#chooser.pick(option);
    else this.#open(this.#picture);
    const { start: first, width, height } = this.#picture;
    const [top, bottom] = [Math.floor((start - first) / width), Math.min(Math.ceil((end - first) / width), height)];
    for (const marker of this.#markers) {
      marker.hidden = !option || end === start;
      marker.style.top = percent(top / height);
      marker.style.height = percent((bottom - top) / height);
    }
  }

  repaint() {
    const { start, width, height, scale } = this.#picture;
    const { across, merged, columns, rows } = this.#grid();
    const measure = this.#measure();
    const shadeOf = shader(measure.scale);
    const isSigned = looksSigned(this.#cells.values);
    const [values, heat] = [new ImageData(columns, rows), new ImageData(columns, rows)];
    for (let pixel = 0; pixel < columns * rows; pixel++) {
      const at = Math.floor(pixel / columns) * across + (pixel % columns) * merged;
      const { channels } = shadeOf(measure.of(this.#cells.bitsAt(at, merged)));
      // The middle byte of a colour is its green, which looks most like the whole.
      const value = this.#cells.values[at + (merged >> 1)];
      for (let channel = 0; channel < 3; channel++) {
        values.data[4 * pixel + channel] = isSigned ? 128 + SIGNED_CONTRAST * asSigned(value) : value;
        heat.data[4 * pixel + channel] = channels[channel];
      }
      values.data[4 * pixel + 3] = heat.data[4 * pixel + 3] = 255;
    }
    Object.assign(this.#values, { width: columns, height: rows }).getContext("2d")?.putImageData(values, 0, 0);
    Object.assign(this.#heat, { width: columns, height: rows }).getContext("2d")?.putImageData(heat, 0, 0);
    this.element.style.setProperty("--aspect", String(width / this.#depth.bytes / height));
    const { pictures, picture_count: all } = this.#stream;
    fill(
      this.#caption,
      `${grouped(height)} rows of ${count(width, "byte")}, from offset ${grouped(start)}.`,
      isSigned && " They look like differences, so 0 is grey.",
      scale > 1 && ` A dot is the mean of ${scale} × ${scale} bytes.`,
      all > pictures.length && ` These are the ${pictures.length} largest of ${grouped(all)} pictures.`,
    );
    this.#onMove({ start, end: start + width * height });
  }

  /** @param {number} offset */
  #optionAt(offset) {
    const { options } = this.#chooser;
    return options.find(({ picture: it }) => it.start <= offset && offset < it.start + it.width * it.height);
  }

  /** @param {Picture} picture */
  #open(picture) {
    if (picture !== this.#picture) [this.#picture, this.#cells] = [picture, new Cells(picture.cells)];
    for (const marker of this.#markers) marker.hidden = true;
    this.repaint();
  }

  /** There are `across` cells in a row, of which each `merged` make one of the `columns`. */
  #grid() {
    const { width, height, scale } = this.#picture;
    const across = Math.ceil(width / scale);
    const merged = Math.min(Math.ceil(this.#depth.bytes), across);
    return { across, merged, columns: Math.floor(across / merged), rows: Math.ceil(height / scale) };
  }

  /** @param {number[]} pointer @returns {import("./tooltip.js").Tip} */
  #tip([x, y]) {
    const { start, width, scale } = this.#picture;
    const { across, merged, columns, rows } = this.#grid();
    const [column, row] = [Math.floor(x * columns) * merged, Math.floor(y * rows)];
    const [at, offset] = [row * across + column, start + (row * width + column) * scale];
    const bits = this.#cells.bitsAt(at, merged);
    const tip =
      scale === 1
        ? bytesTip(this.#stream, offset, this.#cells.values.subarray(at, at + merged), bits)
        : { title: `Near offset ${grouped(offset)}`, facts: costFacts(this.#stream, bits, "bits per byte") };
    tip.facts.unshift(["x, y", `${Math.floor((column * scale) / this.#depth.bytes)}, ${row * scale}`]);
    return tip;
  }
}
