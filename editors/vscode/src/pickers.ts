// Lists of files to choose from.

import * as fs from "node:fs/promises";
import * as path from "node:path";
import * as vscode from "vscode";

import { fileSize, withoutIcons } from "./format";
import { COMPRESSION_IDS, hasSharedExtension } from "./languages";
import type { SuggestedSample } from "./protocol";

/** The user's wish to leave the choice to fxlab.toml again. */
export const DEFAULT_SAMPLE = Symbol("default sample");
/** The user's wish to compare with the baseline. */
export const BASELINE = Symbol("baseline");
const SEVERAL = Symbol("several samples");

const MAX_LISTED = 2000;
const HIDDEN = "**/.*/**,**/.*,**/node_modules/**";
const HEADINGS = { recent: "recently used", configured: "from fxlab.toml", likely: "likely" };

interface Item<Value> extends vscode.QuickPickItem {
  value?: Value;
  /** It opens this dialog. */
  browse?: vscode.OpenDialogOptions;
}

const BROWSE: Item<never> = { label: "$(folder-opened) Browse…", alwaysShow: true, browse: {} };
const FOLDER: Item<never> = {
  label: "$(folder) All Files of a Folder…",
  browse: { canSelectFiles: false, canSelectFolders: true },
};

/** `chosen` are the script's samples so far. */
export async function pickSamples(
  script: vscode.Uri,
  suggestions: SuggestedSample[],
  chosen: string[],
): Promise<string | string[] | typeof DEFAULT_SAMPLE | undefined> {
  type Answer = string | typeof DEFAULT_SAMPLE | typeof SEVERAL;
  const reset: Item<Answer> = {
    label: "$(discard) Default",
    description: "from fxlab.toml, or the last used",
    value: DEFAULT_SAMPLE,
  };
  const more: Item<Answer>[] = [
    heading(""),
    { label: "$(checklist) Several Files…", value: SEVERAL },
    FOLDER,
    ...(chosen.length > 0 ? [reset] : []),
  ];
  const [suggested, others] = [suggestedItems(suggestions), otherSamples(suggestions)];
  const name = path.basename(script.fsPath);
  const items = others.then((others) => [...suggested, ...more, BROWSE, ...others]);
  const answer = await pickFile<Answer>(`Sample for ${name}`, script, items);
  if (answer !== SEVERAL) return answer;

  const files = [...suggested, ...(await others)].map((item) => ({
    ...item,
    picked: chosen.includes(item.value ?? ""),
  }));
  const options = { title: `Samples for ${name}`, matchOnDescription: true, canPickMany: true } as const;
  const picked = (await vscode.window.showQuickPick(files, options))?.flatMap((item) => item.value ?? []);
  return picked?.length ? picked : undefined;
}

/** Offers the baseline, and the other scripts of the same kind. */
export function pickComparison(script: vscode.Uri): Promise<string | typeof BASELINE | undefined> {
  const baseline = { label: "$(pin) The Baseline", description: "what runs are measured against", value: BASELINE };
  const items = findFiles(`**/*${path.extname(script.path)}`).then((files) => [
    baseline,
    ...files.filter((file) => file !== script.fsPath).map((file) => fileItem(file)),
    BROWSE,
  ]);
  const title = `Compare ${path.basename(script.fsPath)} with`;
  return pickFile(title, script, items as Promise<Item<string | typeof BASELINE>[]>);
}

/** Gives false for a run without a project, and true to leave the choice to the first lens. */
export function pickProject(script: vscode.Uri): Promise<string | boolean | undefined> {
  const items = findFiles("**/*.[pP][xX][vV]").then((files): Item<string | boolean>[] => [
    { label: "$(discard) Default", description: "as the first lens does", value: true },
    { label: "$(circle-slash) None", description: "the script gets each sample as it is", value: false },
    ...files.map((file) => fileItem(file)),
    BROWSE,
  ]);
  return pickFile(`Project for ${path.basename(script.fsPath)}`, script, items);
}

async function pickFile<Value>(
  title: string,
  near: vscode.Uri,
  items: Promise<Item<Value>[]>,
): Promise<Value | string | undefined> {
  const options = { title, placeHolder: "Type to filter", matchOnDescription: true };
  const picked = await vscode.window.showQuickPick(items, options);
  if (!picked?.browse) return picked?.value;

  const defaultUri = near.scheme === "file" ? vscode.Uri.joinPath(near, "..") : undefined;
  const files = await vscode.window.showOpenDialog({ ...picked.browse, title, defaultUri, openLabel: "Choose" });
  return files?.[0]?.fsPath;
}

function suggestedItems(suggestions: SuggestedSample[]): Item<string>[] {
  return suggestions.flatMap((sample, index) => [
    ...(sample.reason === suggestions[index - 1]?.reason ? [] : [heading(HEADINGS[sample.reason])]),
    fileItem(sample.path, sample.bytes),
  ]);
}

/** Lists the workspace's files that are neither scripts nor suggested. */
async function otherSamples(suggestions: SuggestedSample[]): Promise<Item<string>[]> {
  // As URIs, paths agree in the case of a drive's letter.
  const suggested = new Set(suggestions.map((sample) => vscode.Uri.file(sample.path).fsPath));
  const isOther = (file: string): boolean =>
    !suggested.has(file) && !hasSharedExtension(vscode.Uri.file(file), COMPRESSION_IDS);
  const files = (await findFiles("**/*", "**/*.pxv", "**/fxlab.toml")).filter(isOther);
  const sizes = await Promise.all(files.map((file) => fs.stat(file).catch(() => undefined)));
  return [heading("other files"), ...files.map((file, index) => fileItem(file, sizes[index]?.size))];
}

async function findFiles(include: string, ...excluded: string[]): Promise<string[]> {
  const files = await vscode.workspace.findFiles(include, `{${[HIDDEN, ...excluded].join(",")}}`, MAX_LISTED);
  return files.map((file) => file.fsPath).sort((one, other) => one.localeCompare(other));
}

function fileItem(file: string, bytes?: number): Item<string> {
  const uri = vscode.Uri.file(file);
  const place = vscode.workspace.asRelativePath(uri);
  return {
    label: withoutIcons(path.basename(file)),
    description: withoutIcons(bytes === undefined ? place : `${fileSize(bytes)} · ${place}`),
    iconPath: new vscode.ThemeIcon("file"),
    value: uri.fsPath,
  };
}

function heading(label: string): Item<never> {
  return { label, kind: vscode.QuickPickItemKind.Separator };
}
