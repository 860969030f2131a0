import * as path from "node:path";
import * as vscode from "vscode";

import { COMPRESSION_IDS, hasSharedExtension } from "./languages";

/** The user's wish to leave the choice to fxlab.toml again. */
export const DEFAULT_SAMPLE = Symbol("default sample");

const MOST_LISTED = 2000;
const HIDDEN = "**/.*/**,**/.*,**/node_modules/**";

interface Item<Value> extends vscode.QuickPickItem {
  value?: Value;
}

export function pickSample(
  script: vscode.Uri,
  options: { offersDefault: boolean },
): Promise<string | typeof DEFAULT_SAMPLE | undefined> {
  const isData = (file: vscode.Uri): boolean => !hasSharedExtension(file, COMPRESSION_IDS);
  const files = findFiles("**/*", `{${HIDDEN},**/*.pxv,**/fxlab.toml}`, isData);
  const reset: Item<typeof DEFAULT_SAMPLE> = {
    label: "$(discard) Default",
    description: "from fxlab.toml, or the last used",
    value: DEFAULT_SAMPLE,
  };
  return pickFile(`Sample for ${path.basename(script.fsPath)}`, script, files, options.offersDefault ? [reset] : []);
}

/** Another script of the same kind. */
export function pickRival(script: vscode.Uri): Promise<string | undefined> {
  const files = findFiles(`**/*${path.extname(script.path)}`, `{${HIDDEN}}`, (file) => file.fsPath !== script.fsPath);
  return pickFile<never>(`Compare ${path.basename(script.fsPath)} with`, script, files, []);
}

async function pickFile<Other>(
  title: string,
  near: vscode.Uri,
  files: Promise<Item<string>[]>,
  others: Item<Other>[],
): Promise<string | Other | undefined> {
  const browse = { label: "$(folder-opened) Browse…", alwaysShow: true };
  const items = files.then((files): Item<string | Other>[] => [...others, ...files, browse]);
  const picked = await vscode.window.showQuickPick(items, {
    title,
    placeHolder: "Type to filter",
    matchOnDescription: true,
  });
  if (picked !== browse) return picked?.value;

  const defaultUri = near.scheme === "file" ? vscode.Uri.joinPath(near, "..") : undefined;
  return (await vscode.window.showOpenDialog({ title, defaultUri, openLabel: "Choose" }))?.[0]?.fsPath;
}

async function findFiles(
  include: string,
  exclude: string,
  isWanted: (file: vscode.Uri) => boolean,
): Promise<Item<string>[]> {
  return (await vscode.workspace.findFiles(include, exclude, MOST_LISTED))
    .filter(isWanted)
    .sort((one, other) => one.path.localeCompare(other.path))
    .map((file) => ({
      label: path.basename(file.fsPath),
      description: vscode.workspace.asRelativePath(file),
      iconPath: new vscode.ThemeIcon("file"),
      value: file.fsPath,
    }));
}
