import * as path from "node:path";
import * as vscode from "vscode";

import { COMPRESSION_IDS, isOurs } from "./languages";
import type { Run } from "./protocol";
import type { Samples } from "./samples";

/** To EasyLogic, a sample is what arrives on the serial port. */
const TAKE_A_SAMPLE = [...COMPRESSION_IDS, "easylogic"];

/** The active script's sample and last result. The lens has them too, but it scrolls out of sight. */
export class Status implements vscode.Disposable {
  private readonly lastRuns = new Map<string, Run>();
  private readonly item = vscode.window.createStatusBarItem("sample", vscode.StatusBarAlignment.Left);
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly samples: Samples) {
    this.item.name = "fxlab Sample";
    this.item.tooltip = "Choose the sample that this script runs on";
    this.item.command = "fxlab.chooseSample";
    this.subscriptions = vscode.Disposable.from(
      this.item,
      vscode.window.onDidChangeActiveTextEditor(() => this.update()),
      vscode.workspace.onDidOpenTextDocument(() => this.update()),
      samples.onDidChoose((script) => {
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
    if (!document || !isOurs(document) || !TAKE_A_SAMPLE.includes(document.languageId)) return this.item.hide();
    const run = this.lastRuns.get(document.uri.toString());
    const text = run?.summary ?? path.basename(this.samples.chosenFor(document.uri) ?? "Sample");
    // In a label, `$(name)` is an icon.
    this.item.text = `$(${run?.success === false ? "error" : "file-binary"}) ${text.replaceAll("$(", "\\$(")}`;
    this.item.show();
  }
}
