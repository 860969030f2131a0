// What fxlab adds to the protocol. docs/lsp.md is the reference.

import {
  LSPErrorCodes,
  NotificationType,
  type Position,
  RequestType,
  ResponseError,
  type StaticFeature,
  type WorkspaceEdit,
} from "vscode-languageclient/node";

/** The server owns these names, so the extension's own commands have others. */
const SCRIPT_COMMANDS = ["fxlab.run", "fxlab.debug", "fxlab.report", "fxlab.worth", "fxlab.tune"] as const;

export type ScriptCommand = (typeof SCRIPT_COMMANDS)[number];

export function isScriptCommand(name: string): name is ScriptCommand {
  return SCRIPT_COMMANDS.some((command) => command === name);
}

export const EXPAND = "fxlab.expand";

export const SET_BASELINE = "fxlab.baseline";

export type Baseline = "last" | "pinned" | "saved" | "head";

export interface Expansion {
  text: string;
}

export interface ScriptOptions {
  /** Files or folders. */
  sample?: string | string[];
  /** Without one, the script runs alone. */
  project?: string;
  info?: number;
  /** A number of bytes, or a share such as "10%". */
  first?: number | string;
  /** Whether to cancel the script's earlier run, if that has not ended. */
  replace?: boolean;
  /** For a program: whether to list what it does to its simulated device. */
  trace?: boolean;
  /** For a report: the path of a second script. */
  compare?: string;
  compareBaseline?: boolean;
  /** For tuning: the budget in candidates, and in seconds. */
  runs?: number;
  time?: number;
  /** For tuning: the percentage of the data that the search does not see. */
  holdOut?: number;
  /** For tuning: only what this line creates or drives is searched. */
  position?: Position;
  /** For tuning: whether the edit comes with the result, instead of being applied. */
  preview?: boolean;
}

/** What a preview adds to the result of tuning, if better values were found. */
export interface TuningPreview {
  edit: WorkspaceEdit;
  text: string;
  summary: string;
}

export function isTuningPreview(result: unknown): result is TuningPreview {
  return result instanceof Object && "edit" in result;
}

export interface ScriptArgument extends ScriptOptions {
  uri: string;
}

/** A run's result on one sample. */
export interface Row {
  sample: string;
  inputBytes: number;
  size?: number;
  baselineSize?: number;
  success: boolean;
  summary: string;
}

export interface Run {
  uri: string;
  /** A program may run without one. */
  sample?: string;
  project?: string;
  /** Names what the rows are measured against. */
  baseline?: string;
  rows: Row[];
  success: boolean;
  summary: string;
  details: string;
  printed: string;
  /** The path of an HTML file. */
  report?: string | null;
}

export const DID_RUN = new NotificationType<Run>("fxlab/didRun");

export interface SuggestedSample {
  path: string;
  bytes: number;
  reason: "recent" | "configured" | "likely";
}

export const SAMPLES = new RequestType<{ uri: string }, SuggestedSample[], void>("fxlab/samples");

export const experimentalFeature: StaticFeature = {
  fillClientCapabilities(capabilities) {
    const others = capabilities.experimental as object | undefined;
    capabilities.experimental = { ...others, fxlabDidRun: true, fxlabDebug: true };
  },
  getState: () => ({ kind: "static" }),
  initialize: () => undefined,
  clear: () => undefined,
};

export function needsSample(error: unknown): boolean {
  return error instanceof ResponseError && (error.data as { needsSample?: unknown } | undefined)?.needsSample === true;
}

export function wasCancelled(error: unknown): boolean {
  return error instanceof ResponseError && error.code === LSPErrorCodes.RequestCancelled;
}
