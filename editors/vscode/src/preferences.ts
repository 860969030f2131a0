import * as vscode from "vscode";

/**
 * A setting that no workspace can change. Its scope guards only the whole key, while a workspace could also write an
 * object under a part of it.
 */
export function userSetting(key: string): string | undefined {
  return vscode.workspace.getConfiguration("fxlab").inspect<string>(key)?.globalValue;
}
