import * as path from "node:path";
import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";

import { showError, withoutLinks } from "./errors";
import type { TuningPreview } from "./protocol";

const SCHEME = "fxlab-tuned";

interface Proposal {
  script: vscode.Uri;
  /** The text that was tuned. The edit fits only that. */
  before: string;
  after: string;
  edit: vscode.WorkspaceEdit;
}

/** What tuning has found for each model, shown as a diff until the user accepts or discards it. */
export class Proposals implements vscode.TextDocumentContentProvider, vscode.Disposable {
  /** By the script's path. */
  private readonly waiting = new Map<string, Proposal>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly registration = vscode.workspace.registerTextDocumentContentProvider(SCHEME, this);

  readonly onDidChange = this.changed.event;

  async offer(client: LanguageClient, script: vscode.Uri, preview: TuningPreview): Promise<void> {
    const before = (await vscode.workspace.openTextDocument(script)).getText();
    const edit = await client.protocol2CodeConverter.asWorkspaceEdit(preview.edit);
    const tuned = vscode.Uri.from({ scheme: SCHEME, path: script.path });
    this.waiting.set(tuned.path, { script, before, after: preview.text, edit });
    this.changed.fire(tuned);
    await vscode.languages.setTextDocumentLanguage(await vscode.workspace.openTextDocument(tuned), "fx");
    await vscode.commands.executeCommand("vscode.diff", script, tuned, `${path.basename(script.fsPath)} ↔ tuned`);
    void vscode.window.showInformationMessage(withoutLinks(preview.summary), "Accept", "Discard").then((answer) => {
      // A later proposal has a question of its own.
      if (this.waiting.get(tuned.path)?.edit !== edit || !answer) return undefined;
      return answer === "Accept" ? this.accept(tuned) : this.discard(tuned);
    });
  }

  /** Without a file, this and `discard` mean the diff that is in front. */
  async accept(file?: unknown): Promise<void> {
    const proposal = this.find(file);
    if (!proposal) return;
    const document = await vscode.workspace.openTextDocument(proposal.script);
    if (document.getText() !== proposal.before) {
      showError("The model has been edited since it was tuned. Undo that, or copy the values from the diff.");
      return;
    }
    await this.discard(proposal.script);
    await vscode.workspace.applyEdit(proposal.edit);
  }

  async discard(file?: unknown): Promise<void> {
    const script = this.find(file)?.script;
    if (!script) return;
    this.waiting.delete(script.path);
    // Closing the only editor of an unsaved model would ask about saving it.
    await vscode.window.showTextDocument(script, { preview: false });
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    await vscode.window.tabGroups.close(tabs.filter((tab) => tunedFileOf(tab)?.path === script.path));
  }

  provideTextDocumentContent(uri: vscode.Uri): string | undefined {
    return this.waiting.get(uri.path)?.after;
  }

  dispose(): void {
    this.registration.dispose();
  }

  private find(file: unknown): Proposal | undefined {
    const uri = file instanceof vscode.Uri ? file : tunedFileOf(vscode.window.tabGroups.activeTabGroup.activeTab);
    return uri && this.waiting.get(uri.path);
  }
}

function tunedFileOf(tab: vscode.Tab | undefined): vscode.Uri | undefined {
  const input = tab?.input;
  return input instanceof vscode.TabInputTextDiff && input.modified.scheme === SCHEME ? input.modified : undefined;
}
