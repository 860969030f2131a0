import * as path from "node:path";
import * as vscode from "vscode";

import type { Choices } from "./choices";
import { count, withoutIcons } from "./format";
import { COMPRESSION_IDS, isOurs } from "./languages";
import { describeOptions } from "./options";
import type { Run } from "./protocol";

/** To EasyLogic, a sample is what arrives on the serial port. */
const TAKE_A_SAMPLE = [...COMPRESSION_IDS, "easylogic"];

/** The active script's sample, options and last result. The lens has them too, but it scrolls out of sight. */
export class Status implements vscode.Disposable {
  private readonly lastRuns = new Map<string, Run>();
  private readonly item = vscode.window.createStatusBarItem("sample", vscode.StatusBarAlignment.Left);
  private readonly options = vscode.window.createStatusBarItem("options", vscode.StatusBarAlignment.Left);
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly choices: Choices) {
    this.item.name = "fxlab Sample";
    this.item.tooltip = "Choose the sample that this script runs on";
    this.item.command = "fxlab.chooseSample";
    this.options.name = "fxlab Run Options";
    this.options.tooltip = "Change how this script is run";
    this.options.command = "fxlab.editRunOptions";
    this.subscriptions = vscode.Disposable.from(
      this.item,
      this.options,
      vscode.window.onDidChangeActiveTextEditor(() => this.update()),
      vscode.workspace.onDidOpenTextDocument(() => this.update()),
      choices.onDidChange((script) => {
        this.lastRuns.delete(script.toString());
        this.update();
      }),
    );
    this.update();
  }

  add(run: Run): void {
    this.lastRuns.set(vscode.Uri.parse(run.uri).toString(), run);
    this.update();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private update(): void {
    const document = vscode.window.activeTextEditor?.document;
    this.options.hide();
    if (!document || !isOurs(document) || !TAKE_A_SAMPLE.includes(document.languageId)) return this.item.hide();
    const run = this.lastRuns.get(document.uri.toString());
    const samples = this.choices.samples(document.uri);
    const chosen = samples.length > 1 ? count(samples.length, "sample") : path.basename(samples[0] ?? "Sample");
    this.item.text = `$(${run?.success === false ? "error" : "file-binary"}) ${withoutIcons(run?.summary ?? chosen)}`;
    this.item.show();

    // An option outlasts the window, and must not go on changing results unseen.
    const options = Object.values(describeOptions(this.choices, document.uri)).filter(Boolean);
    this.options.text = `$(settings) ${withoutIcons(options.join(", "))}`;
    if (options.length > 0) this.options.show();
  }
}
