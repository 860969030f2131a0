import { existsSync } from "node:fs";
import * as path from "node:path";
import * as vscode from "vscode";

import { isOurs } from "./languages";
import { DEFAULT_SAMPLE, pickSample } from "./pickers";

const LAST_PICKED = "sample";
const chosenKey = (script: vscode.Uri): string => `sample:${script.toString()}`;

/**
 * Remembers samples across sessions, and shows the active script's in the status bar.
 *
 * A sample chosen for a script comes first. Then the server looks in fxlab.toml and at its earlier runs.
 * The last sample picked in the workspace comes after those.
 */
export class Samples implements vscode.Disposable {
  private readonly used = new Map<string, string>();
  private readonly status = vscode.window.createStatusBarItem("fxlab.sample", vscode.StatusBarAlignment.Left);
  private readonly subscriptions = vscode.Disposable.from(
    this.status,
    vscode.window.onDidChangeActiveTextEditor(() => this.showStatus()),
    vscode.workspace.onDidOpenTextDocument(() => this.showStatus()),
  );

  constructor(private readonly memory: vscode.Memento) {
    this.status.name = "fxlab Sample";
    this.status.tooltip = "Choose the sample that this script runs on";
    this.status.command = "fxlab.chooseSample";
    this.showStatus();
  }

  chosenFor(script: vscode.Uri): string | undefined {
    return this.memory.get<string>(chosenKey(script));
  }

  async choose(script: vscode.Uri): Promise<void> {
    const sample = await pickSample(script, { offersDefault: this.chosenFor(script) !== undefined });
    if (sample === undefined) return;
    await this.memory.update(chosenKey(script), sample === DEFAULT_SAMPLE ? undefined : sample);
    if (sample !== DEFAULT_SAMPLE) await this.memory.update(LAST_PICKED, sample);
    this.used.delete(script.toString());
    this.showStatus();
  }

  /** For when the server knows of no sample. */
  async recallOrAsk(script: vscode.Uri): Promise<string | undefined> {
    const last = this.memory.get<string>(LAST_PICKED);
    if (last !== undefined && existsSync(last)) return last;
    const sample = await pickSample(script, { offersDefault: false });
    if (typeof sample !== "string") return undefined;
    await this.memory.update(LAST_PICKED, sample);
    return sample;
  }

  noteUse(script: vscode.Uri, sample: string): void {
    this.used.set(script.toString(), sample);
    this.showStatus();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private showStatus(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !isOurs(document)) return this.status.hide();
    const sample = this.chosenFor(document.uri) ?? this.used.get(document.uri.toString());
    this.status.text = `$(file-binary) ${sample === undefined ? "Sample" : path.basename(sample)}`;
    this.status.show();
  }
}
