// What `runner/src/report` puts into the page.

/** The script's, and its baseline's. With no baseline, the second is 0. */
type Pair = [number, number];

interface Content {
  version: string;
  units_per_bit: number;
  sample: string;
  within: string | null;
  input_bytes: number;
  scripts: { name: string; compressed_bytes: number }[];
  losses: string[];
  warnings: string[];
  project: Project | null;
  streams: Stream[];
  worth: Worth | null;
}

/** A `worth` is null if the model faults without that part. */
interface Worth {
  contexts: { component: string; lane: string; code: string; line: number; column: number; worth: number | null }[];
  components: {
    name: string;
    memory: number;
    fill: number | null;
    line: number;
    column: number;
    worth: number | null;
  }[];
}

interface Project {
  blocks: Block[];
  block_count: number;
}

interface Block {
  depth: number;
  type: string;
  start: number;
  length: number;
  info: number;
  treatment: string;
  is_transformed: boolean;
  place: { stream: number; start: number; end: number; bits: Pair } | null;
}

interface Stream {
  number: number;
  length: number;
  models: Model[];
  curve: { step: number; points: Pair[]; costliest: Span[]; wins: Span[]; losses: Span[] };
  excerpts: { start: number; cells: PackedCells }[];
  pictures: Picture[];
  picture_count: number;
}

interface Span {
  start: number;
  length: number;
  bits: Pair;
}

/** In base64. */
interface PackedCells {
  values: string;
  costs: string[];
}

interface Picture {
  start: number;
  width: number;
  height: number;
  scale: number;
  cells: PackedCells;
}

interface Model {
  name: string;
  path: string;
  compressed_bytes: number;
  memory: number;
  components: Component[];
  sets: number[];
  slots: (number | null)[];
}

interface Component {
  kind: string;
  index: number;
  title: string;
  fields: [string, number][];
  memory: number;
  inputs: number;
  fed_set: number | null;
  read_set: number | null;
  filled_slots: number[];
  read_slots: number[];
  line: number;
  column: number;
}

/** Exists in a webview of VS Code. */
declare const acquireVsCodeApi: (() => { postMessage(message: unknown): void }) | undefined;
