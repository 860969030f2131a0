// What fxlab adds to the protocol. docs/lsp.md is the reference.

import { NotificationType, ResponseError, type StaticFeature } from "vscode-languageclient/node";

/** The server owns these names, so the extension's own commands have others. */
const SCRIPT_COMMANDS = ["fxlab.run", "fxlab.report", "fxlab.tune"] as const;

export type ScriptCommand = (typeof SCRIPT_COMMANDS)[number];

export function isScriptCommand(name: string): name is ScriptCommand {
  return SCRIPT_COMMANDS.some((command) => command === name);
}

export const EXPAND = "fxlab.expand";

export interface Expansion {
  text: string;
}

export interface ScriptOptions {
  sample?: string;
  /** For a program: whether to list what it does to its simulated device. */
  trace?: boolean;
  /** For a report: the path of a second script. */
  compare?: string;
  /** For tuning. */
  runs?: number;
}

export interface ScriptArgument extends ScriptOptions {
  uri: string;
}

export interface Run {
  uri: string;
  /** A program may run without one. */
  sample?: string;
  success: boolean;
  summary: string;
  details: string;
  printed: string;
  /** The path of an HTML file. */
  report?: string | null;
}

export const DID_RUN = new NotificationType<Run>("fxlab/didRun");

export const didRunFeature: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { ...(capabilities.experimental as object | undefined), fxlabDidRun: true };
  },
  getState: () => ({ kind: "static" }),
  initialize: () => undefined,
  clear: () => undefined,
};

export function needsSample(error: unknown): boolean {
  return error instanceof ResponseError && (error.data as { needsSample?: unknown } | undefined)?.needsSample === true;
}
