import * as fs from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";
import type * as vscode from "vscode";

import { userSetting } from "./preferences";

/** The binary that the user has named, or else the one in the extension. */
export async function findBinary(extension: vscode.Uri): Promise<string> {
  const setting = userSetting("server.path")?.trim();
  if (!setting) return bundledBinary(extension);

  const named = setting.replace(/^~(?=[\\/])/, () => os.homedir());
  // A relative path would start from the workspace, which could then supply the program.
  if (!path.isAbsolute(named)) throw new Error(`fxlab.server.path must be an absolute path, but is "${setting}".`);
  if (!(await isExecutable(named))) throw new Error(`fxlab.server.path names "${named}", but no program is there.`);
  return named;
}

async function bundledBinary(extension: vscode.Uri): Promise<string> {
  const binary = path.join(extension.fsPath, "out", "server", process.platform === "win32" ? "fxlab.exe" : "fxlab");
  if (await isExecutable(binary)) return binary;
  throw new Error("The extension has no server for this system. Name one in fxlab.server.path.");
}

async function isExecutable(file: string): Promise<boolean> {
  try {
    await fs.access(file, fs.constants.X_OK);
    return (await fs.stat(file)).isFile();
  } catch {
    return false;
  }
}
