import * as path from "node:path";
import * as vscode from "vscode";
import { ExecuteCommandRequest } from "vscode-languageclient/node";

import { messageOf, showError, withoutLinks } from "./errors";
import { EXPAND, type Expansion } from "./protocol";
import type { Server } from "./server";

const SCHEME = "fxlab-expanded";

/** Read-only documents that show FixScript as its token processors leave it. */
export class Expansions implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly texts = new Map<string, string>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly registration: vscode.Disposable;

  readonly onDidChange = this.changed.event;

  constructor(private readonly server: Server) {
    this.registration = vscode.workspace.registerTextDocumentContentProvider(SCHEME, this);
  }

  async show(script: vscode.Uri): Promise<Expansion | undefined> {
    const expansion = await this.request(script);
    if (!expansion) return undefined;
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `${script.path} (expanded)` });
    this.texts.set(uri.path, expansion.text);
    this.changed.fire(uri);
    const document = await vscode.workspace.openTextDocument(uri);
    await vscode.languages.setTextDocumentLanguage(document, "fixscript");
    await vscode.window.showTextDocument(document, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
    return expansion;
  }

  provideTextDocumentContent(uri: vscode.Uri): string | undefined {
    return this.texts.get(uri.path);
  }

  dispose(): void {
    this.registration.dispose();
  }

  private async request(script: vscode.Uri): Promise<Expansion | undefined> {
    const client = await this.server.connect();
    if (!client) return undefined;
    const params = { command: EXPAND, arguments: [{ uri: client.code2ProtocolConverter.asUri(script) }] };
    const title = withoutLinks(`Expanding ${path.basename(script.fsPath)}`);
    const notification = { title, location: vscode.ProgressLocation.Notification, cancellable: true };
    return vscode.window.withProgress(notification, async (_, cancellation) => {
      try {
        return (await client.sendRequest(ExecuteCommandRequest.type, params, cancellation)) as Expansion;
      } catch (error) {
        if (!cancellation.isCancellationRequested && client.isRunning()) showError(`fxlab: ${messageOf(error)}`);
        return undefined;
      }
    });
  }
}
