// The heat map as text or hex. Only the rows in sight are in the document.

import { excerptAt } from "./cells.js";
import { clamp, element, fill } from "./dom.js";
import { debugFrom } from "./editor.js";
import { bytesTip } from "./places.js";
import { shader } from "./scale.js";
import { hideTip, tipOnHover } from "./tooltip.js";
import { count } from "./words.js";

/**
 * @typedef {{start: number, end: number}} Stretch
 * @typedef {Stretch & {excerpt: import("./cells.js").Excerpt | null}} Row With no excerpt, it stands for a gap.
 */

/** As in `page.css`. */
const ROW_HEIGHT = 20;
const ROWS_ABOVE_MARK = 3;

export class Listing {
  #stream;
  #excerpts;
  #notation;
  #measure;
  #onMove;
  #addressColumns;
  /** @type {Row[]} */
  #rows = [];
  /** @type {Map<Row, HTMLElement>} */
  #drawn = new Map();
  #columns = 0;
  /** @type {Stretch} */
  #mark = { start: 0, end: 0 };
  /** The offset in the top row, which stays there when the rows are broken anew. */
  #top = 0;
  #ruler = element("span", "ruler");
  #sheet = element("div", "sheet");

  /**
   * @param {Stream} stream
   * @param {import("./cells.js").Excerpt[]} excerpts
   * @param {import("./notation.js").Notation} notation
   * @param {() => import("./measure.js").Measure} measure
   * @param {(inSight: Stretch) => void} onMove
   */
  constructor(stream, excerpts, notation, measure, onMove) {
    this.#stream = stream;
    this.#excerpts = excerpts;
    this.#notation = notation;
    this.#measure = measure;
    this.#onMove = onMove;
    this.element = element("div", `listing ${notation.name}`, this.#ruler, this.#sheet);
    this.#addressColumns = notation.address(stream.length).length + 4;
    this.element.style.setProperty("--address-columns", String(this.#addressColumns));
    Object.assign(this.element, { tabIndex: 0, role: "region", ariaLabel: `The bytes as ${notation.name}` });
    this.element.addEventListener("scroll", () => {
      hideTip();
      this.#draw();
    });
    tipOnHover(this.element, ({ target }) => (target instanceof HTMLElement ? this.#tip(target) : null));
    this.element.addEventListener("click", ({ target }) => {
      const offset = target instanceof HTMLElement && target.dataset.offset;
      // A drag that selects text ends in a click too.
      if (offset && getSelection()?.type !== "Range") debugFrom(stream, Number(offset));
    });
    new ResizeObserver(() => this.#scrollTo(this.#top, 0)).observe(this.element);
  }

  /** Brings a stretch into sight, and marks it. @param {Stretch} stretch */
  show(stretch) {
    this.#mark = stretch;
    this.#drawn.clear();
    this.#scrollTo(stretch.start, stretch.end > stretch.start ? ROWS_ABOVE_MARK : 0);
  }

  repaint() {
    this.#drawn.clear();
    this.#draw();
  }

  /** @param {number} offset @param {number} rowsAbove */
  #scrollTo(offset, rowsAbove) {
    if (!this.element.isConnected) return;
    const room = Math.floor(this.element.clientWidth / (this.#ruler.getBoundingClientRect().width / 100));
    const columns = Math.max(room - this.#addressColumns - 1, 8);
    if (columns !== this.#columns) this.#breakRows(columns);
    this.element.scrollTop = (this.#rows.findLastIndex((row) => row.start <= offset) - rowsAbove) * ROW_HEIGHT;
    this.#draw();
  }

  /** @param {number} columns */
  #breakRows(columns) {
    /** @type {Row[]} */
    const rows = [];
    /** @param {number} end @param {Row["excerpt"]} excerpt */
    const extendTo = (end, excerpt) => {
      const start = rows.at(-1)?.end ?? 0;
      if (start < end) rows.push({ start, end, excerpt });
    };
    for (const excerpt of this.#excerpts) {
      extendTo(excerpt.start, null);
      for (let at = 0; at < excerpt.cells.values.length;) {
        at = this.#notation.endOfRow(excerpt.cells.values, at, columns);
        extendTo(excerpt.start + at, excerpt);
      }
    }
    extendTo(this.#stream.length, null);
    [this.#rows, this.#columns] = [rows, columns];
    this.#sheet.style.height = `${rows.length * ROW_HEIGHT}px`;
    this.#sheet.style.setProperty("--bytes-per-row", String(rows[0].end));
  }

  #draw() {
    if (!this.element.isConnected || this.#rows.length === 0) return;
    const { scrollTop, clientHeight } = this.element;
    const first = clamp(Math.floor(scrollTop / ROW_HEIGHT), 0, this.#rows.length - 1);
    const inSight = this.#rows.slice(first, first + Math.ceil(clientHeight / ROW_HEIGHT) + 1);
    this.#drawn = new Map(inSight.map((row) => [row, this.#drawn.get(row) ?? this.#drawRow(row)]));
    this.#sheet.style.paddingTop = `${first * ROW_HEIGHT}px`;
    fill(this.#sheet, ...this.#drawn.values());
    this.#top = inSight[0].start;
    this.#onMove({ start: this.#top, end: inSight[inSight.length - 1].end });
  }

  /** @param {Row} row */
  #drawRow({ start, end, excerpt }) {
    if (!excerpt) return element("div", "row gap", `${count(end - start, "byte")} left out`);
    const measure = this.#measure();
    const shadeOf = shader(measure.scale);
    /** @type {import("./notation.js").MakeCell} */
    const cell = (at, glyph) => {
      const made = element("span", `cell columns-${glyph.columns}`, glyph.text);
      const offset = excerpt.start + at;
      const { background, ink } = shadeOf(measure.of(excerpt.cells.bitsAt(at, glyph.bytes)));
      Object.assign(made.style, { backgroundColor: background, color: ink });
      Object.assign(made.dataset, { offset, bytes: glyph.bytes });
      made.classList.toggle("sign", glyph.isSign);
      made.classList.toggle("marked", this.#mark.start <= offset && offset < this.#mark.end);
      return made;
    };
    const cells = this.#notation.write(excerpt.cells.values, start - excerpt.start, end - excerpt.start, cell);
    return element("div", "row", element("span", "address", this.#notation.address(start)), ...cells);
  }

  /** @param {HTMLElement} cell */
  #tip({ dataset }) {
    const [offset, length] = [Number(dataset.offset), Number(dataset.bytes)];
    const excerpt = excerptAt(this.#excerpts, offset);
    if (!excerpt) return null;
    const at = offset - excerpt.start;
    const bytes = excerpt.cells.values.subarray(at, at + length);
    return bytesTip(this.#stream, offset, bytes, excerpt.cells.bitsAt(at, length));
  }
}
