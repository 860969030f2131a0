// A model's wiring as layers, from the first inputs down to the output.

/**
 * A set holds the components that feed it, which spares an edge for each. A waypoint keeps room for
 * an edge that passes through its layer.
 * @typedef {object} Vertex
 * @property {number | null} set
 * @property {Component[]} components Those of a set, or else one, or for a waypoint none.
 * @property {number} layer
 *
 * @typedef {object} Edge
 * @property {Vertex[]} path
 * @property {Component} reader
 * @property {boolean} isFeedback It closes a circle, so it carries what was predicted for the bit before.
 */

/** @param {Model} model @param {number} slot */
export function fillerOf(model, slot) {
  return model.components.find((it) => it.filled_slots.includes(slot));
}

/** The components whose results it takes. @param {Model} model @param {Component} reader */
export function sourcesOf(model, reader) {
  const feeders = model.components.filter((it) => it.fed_set !== null && it.fed_set === reader.read_set);
  return [...feeders, ...reader.read_slots.flatMap((slot) => fillerOf(model, slot) ?? [])];
}

/** All that have a part in a component's result, itself included. @param {Model} model @param {Component} last */
export function upstreamOf(model, last) {
  const found = new Set([last]);
  for (const component of found) sourcesOf(model, component).forEach((source) => found.add(source));
  return found;
}

/** @param {Model} model */
export function layOut(model) {
  /** @type {Vertex[]} */
  const sets = model.sets.map((_, set) => ({
    set,
    components: model.components.filter((it) => it.fed_set === set),
    layer: -1,
  }));
  /** @type {Vertex[]} */
  const predictors = model.components
    .filter((it) => it.filled_slots.length > 0)
    .map((it) => ({ set: null, components: [it], layer: -1 }));
  const vertices = [...sets, ...predictors];
  const homes = new Map(vertices.flatMap((vertex) => vertex.components.map((it) => [it, vertex])));
  /** @param {Component} reader */
  const inputsOf = (reader) => {
    if (reader.read_set !== null) return [sets[reader.read_set]];
    return [...new Set(sourcesOf(model, reader).flatMap((source) => homes.get(source) ?? []))];
  };
  const edges = assignLayers(vertices.toReversed(), inputsOf);
  const waypoints = addWaypoints(edges);
  const unwired = model.components.filter((it) => !homes.has(it));
  return { layers: arrange([...vertices, ...waypoints], edges), edges, unwired };
}

/**
 * Puts each vertex below all that it reads, and gives the edges.
 * @param {Vertex[]} vertices
 * @param {(reader: Component) => Vertex[]} inputsOf
 */
function assignLayers(vertices, inputsOf) {
  /** @type {Edge[]} */
  const edges = [];
  const entered = new Set();
  /** @param {Vertex} vertex */
  function place(vertex) {
    if (entered.has(vertex)) return;
    entered.add(vertex);
    let layer = 0;
    for (const reader of vertex.components) {
      for (const input of inputsOf(reader)) {
        place(input);
        edges.push({ path: [input, vertex], reader, isFeedback: input.layer < 0 });
        layer = Math.max(layer, input.layer + 1);
      }
    }
    vertex.layer = layer;
  }
  vertices.forEach(place);
  return edges;
}

/** Edges from one vertex share their waypoints. @param {Edge[]} edges */
function addWaypoints(edges) {
  /** @type {Map<Vertex, Vertex[]>} */
  const trails = new Map();
  for (const { path } of edges.filter((edge) => !edge.isFeedback)) {
    const [from, to] = path;
    const [trail, passed] = [trails.get(from) ?? [], to.layer - from.layer - 1];
    while (trail.length < passed) trail.push({ set: null, components: [], layer: from.layer + trail.length + 1 });
    trails.set(from, trail);
    path.splice(1, 0, ...trail.slice(0, passed));
  }
  return [...trails.values()].flat();
}

/** Each vertex goes under the middle of its inputs, so that few edges cross. @param {Vertex[]} vertices @param {Edge[]} edges */
function arrange(vertices, edges) {
  const hops = edges.flatMap(({ path, isFeedback }) =>
    isFeedback ? [] : path.slice(1).map((to, nth) => [path[nth], to]),
  );
  const layers = Array.from({ length: Math.max(...vertices.map((it) => it.layer)) + 1 }, (_, layer) =>
    vertices.filter((it) => it.layer === layer),
  );
  layers.slice(1).forEach((layer, above) => {
    const pulls = new Map(
      layer.map((vertex) => {
        const places = hops.filter((hop) => hop[1] === vertex).map(([from]) => layers[above].indexOf(from));
        return [vertex, places.reduce((sum, place) => sum + place, 0) / places.length];
      }),
    );
    layer.sort((a, b) => (pulls.get(a) ?? 0) - (pulls.get(b) ?? 0));
  });
  return layers;
}
