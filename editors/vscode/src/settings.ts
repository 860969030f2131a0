import { existsSync } from "node:fs";
import * as path from "node:path";
import * as vscode from "vscode";

import { showError, withoutLinks } from "./errors";

const FILE_NAME = "fxlab.toml";
const LINE = 'language = "easylogic"';

export function isSettingsFile(file: vscode.Uri): boolean {
  return path.basename(file.path) === FILE_NAME;
}

/** Says in fxlab.toml that the `.cpp` and `.h` files below it are EasyLogic. */
export async function useEasyLogic(): Promise<void> {
  const folder = await chooseFolder();
  if (!folder) return;
  const file = vscode.Uri.file(path.join(folder, FILE_NAME));
  if (!existsSync(file.fsPath)) await vscode.workspace.fs.writeFile(file, new Uint8Array());
  const document = await vscode.workspace.openTextDocument(file);
  const name = vscode.workspace.asRelativePath(file);

  const [beforeTables = ""] = document.getText().split(/^\s*\[/m);
  const named = /^\s*language\s*=\s*["']([^"']*)/m.exec(beforeTables)?.[1];
  if (named !== undefined && named !== "easylogic") {
    const message = `${name} already names the language ${named}. Add "*.{cpp,h}" = "easylogic" under [languages].`;
    showError(message, { Open: ["vscode.open", file] });
    return;
  }
  const edit = new vscode.WorkspaceEdit();
  if (named === undefined) edit.insert(file, new vscode.Position(0, 0), `${LINE}\n`);
  await vscode.workspace.applyEdit(edit);
  if (document.isDirty && !(await document.save())) throw new Error(`fxlab cannot save ${name}.`);
  void vscode.window.showInformationMessage(withoutLinks(`The .cpp and .h files below ${name} are EasyLogic now.`));
}

/** Only the nearest fxlab.toml applies to a file, so one that is there already comes before the workspace's top. */
async function chooseFolder(): Promise<string | undefined> {
  const active = vscode.window.activeTextEditor?.document.uri;
  if (active?.scheme !== "file") {
    const folders = vscode.workspace.workspaceFolders ?? [];
    if (folders.length === 0) showError("Open a folder or one of its scripts first.");
    return (folders.length > 1 ? await vscode.window.showWorkspaceFolderPick() : folders[0])?.uri.fsPath;
  }
  let folder = path.dirname(active.fsPath);
  const top = vscode.workspace.getWorkspaceFolder(active)?.uri.fsPath ?? folder;
  while (folder.length > top.length && !existsSync(path.join(folder, FILE_NAME))) folder = path.dirname(folder);
  return folder;
}
