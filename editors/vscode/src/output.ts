import * as path from "node:path";
import * as vscode from "vscode";

import type { Run } from "./protocol";

/** The output channel that keeps each run's details, and what its script has printed. */
export class Output implements vscode.Disposable {
  private channel: vscode.OutputChannel | undefined;

  add(run: Run): void {
    const script = path.basename(vscode.Uri.parse(run.uri).fsPath);
    const sample = run.sample === undefined ? "" : ` on ${path.basename(run.sample)}`;
    const heading = `── ${script}${sample}, ${new Date().toLocaleTimeString()}`;
    const parts = [heading, run.printed, run.details].filter(Boolean).map((part) => part.trimEnd());
    this.open().appendLine(`${parts.join("\n")}\n`);
    if (run.printed || !run.success) this.reveal();
  }

  reveal(): void {
    this.open().show(true);
  }

  dispose(): void {
    this.channel?.dispose();
  }

  private open(): vscode.OutputChannel {
    return (this.channel ??= vscode.window.createOutputChannel("fxlab", "plaintext"));
  }
}
