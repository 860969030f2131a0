// The menus that change how a script is run.

import * as path from "node:path";
import * as vscode from "vscode";

import type { Choices } from "./choices";
import { count, withoutIcons } from "./format";
import { pickProject } from "./pickers";
import type { Baseline } from "./protocol";

const BASELINES: (vscode.QuickPickItem & { value: Baseline })[] = [
  { label: "$(pin) Pin the Latest Run", description: "later runs are measured against it", value: "pinned" },
  { label: "$(save) The Saved File", description: "shows what the unsaved edits gain", value: "saved" },
  { label: "$(git-commit) Git's HEAD", description: "shows what has been gained since the commit", value: "head" },
  { label: "$(history) The Run Before", description: "shows what each edit gains; the default", value: "last" },
];

export async function pickBaseline(script: vscode.Uri): Promise<Baseline | undefined> {
  const title = `Measure runs of ${path.basename(script.fsPath)} against`;
  return (await vscode.window.showQuickPick(BASELINES, { title }))?.value;
}

/** Names the options that are set, in a few words each. */
export function describeOptions(choices: Choices, script: vscode.Uri): Record<string, string | undefined> {
  const [project, first, info] = [
    choices.get(script, "project"),
    choices.get(script, "first"),
    choices.get(script, "info"),
  ];
  return {
    project: project === false ? "alone" : project && `in ${path.basename(project)}`,
    first: first === undefined ? undefined : `first ${typeof first === "number" ? count(first, "byte") : first}`,
    info: info === undefined ? undefined : `info ${String(info)}`,
  };
}

export async function editOptions(choices: Choices, script: vscode.Uri): Promise<void> {
  const now = describeOptions(choices, script);
  const items = [
    {
      label: "First Part",
      description: now.first ?? "all of each sample",
      detail: "Runs on the start of each sample only, for a quick answer.",
      edit: editFirst,
    },
    {
      label: "Project",
      description: withoutIcons(now.project ?? "as the first lens does"),
      detail: "Gives the script what that project would give it from each sample.",
      edit: editProject,
    },
    {
      label: "Info",
      description: now.info ?? "from the project or fxlab.toml",
      detail: "Runs the script alone, with this number in place of a detector's, such as a picture's width.",
      edit: editInfo,
    },
  ];
  // A project runs in no other, and gives its scripts their `info` itself.
  const offered = path.extname(script.path).toLowerCase() === ".pxv" ? items.slice(0, 1) : items;
  const picked = await vscode.window.showQuickPick(offered, { title: `Options for ${path.basename(script.fsPath)}` });
  await picked?.edit(choices, script);
}

async function editProject(choices: Choices, script: vscode.Uri): Promise<void> {
  const project = await pickProject(script);
  if (project !== undefined) await choices.set(script, "project", project === true ? undefined : project);
}

async function editFirst(choices: Choices, script: vscode.Uri): Promise<void> {
  const isValid = (text: string): boolean =>
    /^(\d+|\d+(\.\d+)?%)$/.test(text) && parseFloat(text) > 0 && (!text.endsWith("%") || parseFloat(text) <= 100);
  const text = await ask("a number of bytes, or a share such as 10%", choices.get(script, "first"), isValid);
  if (text !== undefined) await choices.set(script, "first", text.endsWith("%") ? text : toNumber(text));
}

async function editInfo(choices: Choices, script: vscode.Uri): Promise<void> {
  const isValid = (text: string): boolean => Number(text) === (Number(text) | 0);
  const text = await ask("a whole number that fits an int", choices.get(script, "info"), isValid);
  if (text !== undefined) await choices.set(script, "info", toNumber(text));
}

async function ask(
  expected: string,
  value: number | string | undefined,
  isValid: (text: string) => boolean,
): Promise<string | undefined> {
  const text = await vscode.window.showInputBox({
    prompt: `Type ${expected}, or nothing for the default.`,
    value: value?.toString(),
    validateInput: (text) => (text.trim() === "" || isValid(text.trim()) ? undefined : `Type ${expected}.`),
  });
  return text?.trim();
}

function toNumber(text: string): number | undefined {
  return text === "" ? undefined : Number(text);
}
