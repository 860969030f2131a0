import * as vscode from "vscode";

import { hasSharedExtension, isOurs } from "./languages";
import type { Server } from "./server";
import { isSettingsFile } from "./settings";

/** A `.fx` file gets this for want of a sign of Standard Fx or HLSL, which may yet be typed. */
const PROVISIONAL = "fxscript";

/** Gives a `.cfg` and its like our language if the server knows it for ours, unless the user has chosen another. */
export function claimDocuments(server: Server): vscode.Disposable {
  const opened = new WeakSet<vscode.TextDocument>();
  const settled = new WeakSet<vscode.TextDocument>();
  const given = new WeakMap<vscode.TextDocument, string>();
  const original = new WeakMap<vscode.TextDocument, string>();

  const isUndecided = (document: vscode.TextDocument): boolean =>
    !document.isClosed &&
    !settled.has(document) &&
    (!isOurs(document) || given.get(document) === PROVISIONAL) &&
    !hasAssociation(document);

  async function claim(document: vscode.TextDocument): Promise<void> {
    if (document.uri.scheme !== "file" || !hasSharedExtension(document.uri) || !isUndecided(document)) return;
    if (!original.has(document)) original.set(document, document.languageId);
    const language = (await server.identify(document.uri.fsPath)) ?? original.get(document);
    if (!language || language === document.languageId || !isUndecided(document)) return;
    given.set(document, language);
    await vscode.languages.setTextDocumentLanguage(document, language);
  }

  const claimAll = (): Promise<unknown> => Promise.all(vscode.workspace.textDocuments.map(claim));

  function didOpen(document: vscode.TextDocument): void {
    // A change of language opens the same document again.
    if (given.get(document) === document.languageId) return;
    (opened.has(document) ? settled : opened).add(document);
    void claim(document);
  }

  vscode.workspace.textDocuments.forEach(didOpen);
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(didOpen),
    vscode.workspace.onDidSaveTextDocument((saved) => (isSettingsFile(saved.uri) ? claimAll() : claim(saved))),
    server.onDidRestart(claimAll),
  );
}

/** Only the user's own associations count: another extension's default for `*.cfg` says nothing of this file. */
function hasAssociation(document: vscode.TextDocument): boolean {
  const setting = vscode.workspace.getConfiguration("files", document.uri).inspect<object>("associations");
  return Object.keys({ ...setting?.globalValue, ...setting?.workspaceValue }).some(
    (glob) => vscode.languages.match({ pattern: glob.includes("/") ? glob : `**/${glob}` }, document) > 0,
  );
}
