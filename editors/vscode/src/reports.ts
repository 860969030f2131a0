import * as fs from "node:fs/promises";
import * as path from "node:path";
import * as vscode from "vscode";

import { messageOf, showError } from "./errors";

/** What the page posts on a click in the wiring graph. Lines and columns count from 1. */
interface Reveal {
  type: "reveal";
  path: string;
  line: number;
  column: number;
}

/** A panel for each script's report. A new report replaces the one before. */
export class Reports implements vscode.Disposable {
  private readonly panels = new Map<string, vscode.WebviewPanel>();

  async show(script: vscode.Uri, report: string): Promise<void> {
    const html = await fs.readFile(report, "utf8");
    const panel = this.panels.get(script.toString()) ?? this.createPanel(script);
    panel.webview.html = html;
    panel.reveal(panel.viewColumn, true);
  }

  dispose(): void {
    for (const panel of this.panels.values()) panel.dispose();
  }

  private createPanel(script: vscode.Uri): vscode.WebviewPanel {
    const home = vscode.window.activeTextEditor?.viewColumn ?? vscode.ViewColumn.One;
    const panel = vscode.window.createWebviewPanel(
      "fxlab.report",
      `Report: ${path.basename(script.fsPath)}`,
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      // The page is self-contained, so it gets no files.
      { enableScripts: true, enableFindWidget: true, retainContextWhenHidden: true, localResourceRoots: [] },
    );
    panel.webview.onDidReceiveMessage((message: unknown) => {
      if (isReveal(message)) reveal(message, script, home).catch((error: unknown) => showError(messageOf(error)));
    });
    panel.onDidDispose(() => this.panels.delete(script.toString()));
    this.panels.set(script.toString(), panel);
    return panel;
  }
}

function isReveal(message: unknown): message is Reveal {
  const { type, path, line, column } = (message ?? {}) as Partial<Record<keyof Reveal, unknown>>;
  const counts = (value: unknown): boolean => typeof value === "number" && value >= 1;
  return type === "reveal" && typeof path === "string" && counts(line) && counts(column);
}

async function reveal(place: Reveal, script: vscode.Uri, home: vscode.ViewColumn): Promise<void> {
  // Only a script that was never saved has no absolute path.
  const document = await vscode.workspace.openTextDocument(
    path.isAbsolute(place.path) ? vscode.Uri.file(place.path) : script,
  );
  const line = document.lineAt(Math.min(place.line, document.lineCount) - 1);
  // fxlab counts characters, and VS Code UTF-16 units.
  const before = Array.from(line.text)
    .slice(0, place.column - 1)
    .join("");
  const position = new vscode.Position(line.lineNumber, before.length);
  const viewColumn = vscode.window.visibleTextEditors.find((it) => it.document === document)?.viewColumn ?? home;
  await vscode.window.showTextDocument(document, { viewColumn, selection: new vscode.Range(position, position) });
}
