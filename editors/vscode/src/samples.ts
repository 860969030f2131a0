import { existsSync } from "node:fs";
import * as vscode from "vscode";

import { DEFAULT_SAMPLE, pickSample } from "./pickers";

const LAST_PICKED = "sample";
const chosenKey = (script: vscode.Uri): string => `sample:${script.toString()}`;

/**
 * Remembers samples across sessions.
 *
 * A sample chosen for a script comes first. Then the server looks in fxlab.toml and at its earlier runs.
 * The last sample picked in the workspace comes after those.
 */
export class Samples {
  private readonly chosen = new vscode.EventEmitter<vscode.Uri>();

  readonly onDidChoose = this.chosen.event;

  constructor(private readonly memory: vscode.Memento) {}

  chosenFor(script: vscode.Uri): string | undefined {
    return this.memory.get<string>(chosenKey(script));
  }

  async choose(script: vscode.Uri): Promise<void> {
    const sample = await pickSample(script, { offersDefault: this.chosenFor(script) !== undefined });
    if (sample === undefined) return;
    await this.memory.update(chosenKey(script), sample === DEFAULT_SAMPLE ? undefined : sample);
    if (sample !== DEFAULT_SAMPLE) await this.memory.update(LAST_PICKED, sample);
    this.chosen.fire(script);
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
}
