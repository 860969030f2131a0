import * as fs from "node:fs/promises";
import * as path from "node:path";
import * as vscode from "vscode";

import { messageOf, showError } from "./errors";
import type { Run } from "./protocol";

/** What the page posts on a click in the wiring graph. Lines and columns count from 1. */
interface Reveal {
  type: "reveal";
  path: string;
  line: number;
  column: number;
}

/** What the page posts on a click on a byte. `path` is the model's, and `offset` counts in its stream. */
export interface ClickedByte {
  type: "debug";
  path: string;
  stream: number;
  offset: number;
}

/** A panel for each script's report. A new report replaces the one before. */
export class Reports implements vscode.Disposable {
  private readonly panels = new Map<string, vscode.WebviewPanel>();
  private readonly runs = new WeakMap<vscode.WebviewPanel, Run>();

  constructor(private readonly debug: (run: Run, byte: ClickedByte) => Promise<unknown>) {}

  async show(run: Run, report: string): Promise<void> {
    const script = vscode.Uri.parse(run.uri);
    const html = await fs.readFile(report, "utf8");
    const panel = this.panels.get(script.toString()) ?? this.createPanel(script);
    this.runs.set(panel, run);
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
    const receive = async (message: unknown): Promise<void> => {
      const run = this.runs.get(panel);
      if (isReveal(message)) await reveal(message, script, home);
      if (!isClickedByte(message) || !run) return;
      // The debugger shows the script in the active group, where it would cover the report.
      await showBeside(await openScript(message.path, script), home);
      await this.debug(run, message);
    };
    panel.webview.onDidReceiveMessage((message: unknown) =>
      receive(message).catch((error: unknown) => showError(messageOf(error))),
    );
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

function isClickedByte(message: unknown): message is ClickedByte {
  const { type, path, stream, offset } = (message ?? {}) as Partial<Record<keyof ClickedByte, unknown>>;
  return type === "debug" && typeof path === "string" && [stream, offset].every(Number.isSafeInteger);
}

/** Only a script that was never saved has no absolute path. */
async function openScript(file: string, reported: vscode.Uri): Promise<vscode.TextDocument> {
  return vscode.workspace.openTextDocument(path.isAbsolute(file) ? vscode.Uri.file(file) : reported);
}

async function showBeside(
  document: vscode.TextDocument,
  home: vscode.ViewColumn,
  selection?: vscode.Range,
): Promise<void> {
  const viewColumn = vscode.window.visibleTextEditors.find((it) => it.document === document)?.viewColumn ?? home;
  await vscode.window.showTextDocument(document, { viewColumn, selection });
}

async function reveal(place: Reveal, script: vscode.Uri, home: vscode.ViewColumn): Promise<void> {
  const document = await openScript(place.path, script);
  const line = document.lineAt(Math.min(place.line, document.lineCount) - 1);
  // fxlab counts characters, and VS Code UTF-16 units.
  const before = Array.from(line.text)
    .slice(0, place.column - 1)
    .join("");
  const position = new vscode.Position(line.lineNumber, before.length);
  await showBeside(document, home, new vscode.Range(position, position));
}
