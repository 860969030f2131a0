import * as vscode from "vscode";

import { hasSharedExtension, isOurs } from "./languages";
import type { Server } from "./server";

/** Gives a `.cfg` and its like our language if the server knows it for ours, unless the user has chosen another. */
export function claimDocuments(server: Server): vscode.Disposable {
  const opened = new WeakSet<vscode.TextDocument>();
  const settled = new WeakSet<vscode.TextDocument>();

  const isUndecided = (document: vscode.TextDocument): boolean =>
    !document.isClosed && !settled.has(document) && !isOurs(document) && !hasAssociation(document);

  async function claim(document: vscode.TextDocument): Promise<void> {
    if (document.uri.scheme !== "file" || !hasSharedExtension(document.uri) || !isUndecided(document)) return;
    const language = await server.identify(document.uri.fsPath);
    if (language && isUndecided(document)) await vscode.languages.setTextDocumentLanguage(document, language);
  }

  function didOpen(document: vscode.TextDocument): void {
    // A change of language opens the same document again.
    (opened.has(document) ? settled : opened).add(document);
    void claim(document);
  }

  vscode.workspace.textDocuments.forEach(didOpen);
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(didOpen),
    vscode.workspace.onDidSaveTextDocument(claim),
    server.onDidRestart(() => Promise.all(vscode.workspace.textDocuments.map(claim))),
  );
}

/** Only the user's own associations count: another extension's default for `*.cfg` says nothing of this file. */
function hasAssociation(document: vscode.TextDocument): boolean {
  const setting = vscode.workspace.getConfiguration("files", document.uri).inspect<object>("associations");
  return Object.keys({ ...setting?.globalValue, ...setting?.workspaceValue }).some(
    (glob) => vscode.languages.match({ pattern: glob.includes("/") ? glob : `**/${glob}` }, document) > 0,
  );
}
