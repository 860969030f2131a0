// "Wiring": the graph of components, sets and slots. The browser places the boxes, and the edges follow.

import { POINTING_HINT, componentButton, nameOf } from "./component.js";
import { bar, clamp, element, fill, section, shape } from "./dom.js";
import { fillerOf, layOut, upstreamOf } from "./graph.js";
import { count, grouped, memorySize } from "./words.js";

/** @typedef {Map<import("./graph.js").Vertex | Component, HTMLElement>} Boxes */

/** @param {Model} model */
export function wiringSection(model) {
  const { layers, edges, unwired } = layOut(model);
  const output = fillerOf(model, model.slots.length - 1);
  const heard = output ? upstreamOf(model, output) : new Set();
  const mostMemory = Math.max(...model.components.map((it) => it.memory));
  /** @type {Boxes} */
  const boxes = new Map();

  /** @param {Component} component */
  function chip(component) {
    const { memory, filled_slots: slots } = component;
    const size = element("span", "muted", memory > 0 && memorySize(memory));
    const made = componentButton(
      model,
      component,
      slots.length > 0 ? "chip predictor" : "chip",
      element("span", "line", element("b", "", nameOf(component)), size),
      ...chipLines(model, component),
      memory > 0 && bar(memory / mostMemory),
    );
    made.classList.toggle("output", component === output);
    made.classList.toggle("unheard", !heard.has(component) && !unwired.includes(component));
    boxes.set(component, made);
    return made;
  }

  /** @param {string} title @param {string} about @param {Component[]} members */
  function group(title, about, members) {
    const heading = element("h3", "", title, element("span", "muted", ` ${about}`));
    const made = element("div", "group", heading, element("div", "members", ...members.map(chip)));
    made.style.setProperty("--members", String(members.length));
    return made;
  }

  /** @param {import("./graph.js").Vertex} vertex */
  function box(vertex) {
    const { set, components } = vertex;
    const memory = components.reduce((sum, it) => sum + it.memory, 0);
    const made =
      set !== null
        ? group(
            `Set ${set}`,
            `${count(model.sets[set], "input")}${memory ? `, ${memorySize(memory)}` : ""}`,
            components,
          )
        : (components.map(chip)[0] ?? element("span", "waypoint"));
    boxes.set(vertex, made);
    return made;
  }

  const lines = shape("svg", { class: "edges" });
  const graph = element("div", "graph", lines, ...layers.map((layer) => element("div", "layer", ...layer.map(box))));
  const scroller = element("div", "scroller", graph);
  new ResizeObserver(() => {
    fill(lines, ...edges.map((edge) => edgePath(edge, boxes, graph)));
    scroller.scrollLeft = (scroller.scrollWidth - scroller.clientWidth) / 2;
  }).observe(graph);
  graph.addEventListener("mouseover", ({ target }) => {
    const pointed = target instanceof Element ? target.closest(".chip") : null;
    edges.forEach(({ path, reader }, nth) => {
      lines.children[nth]?.classList.toggle("lit", boxes.get(path[0]) === pointed || boxes.get(reader) === pointed);
    });
  });
  const others = unwired.length > 0 && group("Not wired", "these serve the script or other components", unwired);
  const remarks = [
    `Predictions flow downwards. A box shows a component's memory, and the compressed size that its slot gives. ${POINTING_HINT}`,
    graph.querySelector(".unheard") && "A dashed box has no wire to the output.",
    edges.some((edge) => edge.isFeedback) && "A dashed line feeds a prediction back.",
  ];
  return section("wiring", "Wiring", remarks.filter(Boolean).join(" "), element("div", "card", scroller, others));
}

/** @param {Model} model @param {Component} component */
function chipLines(model, { filled_slots: slots, read_slots: read, inputs }) {
  /** @param {string} left @param {string} right */
  const line = (left, right) =>
    element("span", "line", element("span", "muted", left), right && element("span", "", `→ ${right}`));
  if (slots.length === 0)
    return inputs > 0 ? [line(read.length > 0 ? `from slot ${read[0]}` : count(inputs, "input"), "")] : [];
  const sizes = slots.flatMap((slot) => model.slots[slot] ?? []);
  const size = sizes.length > 0 ? `${slots.length > 1 ? "≥ " : ""}${grouped(Math.min(...sizes))}` : "";
  return [line(slots.length > 1 ? `slots ${slots[0]}–${slots.at(-1)}` : `slot ${slots[0]}`, size)];
}

/** @param {import("./graph.js").Edge} edge @param {Boxes} boxes @param {HTMLElement} graph */
function edgePath({ path, isFeedback }, boxes, graph) {
  const origin = graph.getBoundingClientRect();
  const stops = path.map((stop) => {
    const { x, y, width, height } = boxes.get(stop)?.getBoundingClientRect() ?? origin;
    const [left, top] = [x - origin.x, y - origin.y];
    return { x: left + width / 2, left, right: left + width, top, bottom: top + height };
  });
  const [from, to] = [stops[0], stops[stops.length - 1]];
  // A set is wide, so an edge meets it at the nearest point.
  if (path[path.length - 1].set !== null) to.x = clamp(stops[stops.length - 2].x, to.left + 16, to.right - 16);
  if (isFeedback) {
    // It comes in from below, since the side of a box may be hidden by its neighbour.
    const [start, end] = [(from.top + from.bottom) / 2, to.right - 14];
    const d = `M${from.right} ${start}C${from.right + 56} ${start} ${end} ${to.bottom + 48} ${end} ${to.bottom + 1}`;
    return shape("path", { class: "feedback", d: `${d}m-4 5l4 -5l4 5` });
  }
  const curves = stops.slice(1).map((next, nth) => {
    const last = stops[nth];
    const middle = (last.bottom + next.top) / 2;
    return `V${last.bottom}C${last.x} ${middle} ${next.x} ${middle} ${next.x} ${next.top - 6}`;
  });
  return shape("path", { d: `M${from.x} ${from.bottom}${curves.join("")}v5m-4 -5l4 5l4 -5` });
}
