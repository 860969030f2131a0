import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import * as path from "node:path";
import * as vscode from "vscode";
import {
  ExecuteCommandRequest,
  type LanguageClient,
  WorkDoneProgress,
  WorkDoneProgressCancelNotification,
} from "vscode-languageclient/node";

import { messageOf, showError, withoutLinks } from "./errors";
import { needsSample, type ScriptArgument, type ScriptCommand, type ScriptOptions } from "./protocol";
import type { Results } from "./results";
import type { Samples } from "./samples";
import type { Server } from "./server";

const VERBS: Record<ScriptCommand, string> = {
  "fxlab.run": "Running",
  "fxlab.report": "Reporting on",
  "fxlab.tune": "Tuning",
};

/** Has the server run a script, whether a lens, a key or the palette asks for it. */
export class Runner {
  constructor(
    private readonly server: Server,
    private readonly samples: Samples,
    private readonly results: Results,
  ) {}

  /** Gives the server's JSON, or nothing if the command has failed or was cancelled. */
  async execute(command: ScriptCommand, script: vscode.Uri, options: ScriptOptions = {}): Promise<unknown> {
    if (!vscode.workspace.isTrusted) {
      showError("fxlab runs scripts only in a trusted workspace.", { "Manage Trust": ["workbench.trust.manage"] });
      return undefined;
    }
    const client = await this.server.connect();
    if (!client) return undefined;
    try {
      const result = await this.withSample(script, (sample) =>
        request(client, command, script, { ...options, sample }),
      );
      if (command !== "fxlab.report" && hasTable(result)) this.results.reveal();
      return result;
    } catch (error) {
      // If the server has died, that has been said.
      if (client.isRunning()) this.complain(error, script);
      return undefined;
    }
  }

  private complain(error: unknown, script: vscode.Uri): void {
    const chosen = this.samples.chosenFor(script);
    const isGone = chosen !== undefined && !existsSync(chosen);
    showError(`fxlab: ${messageOf(error)}`, isGone ? { "Choose Sample": ["fxlab.chooseSample", script] } : {});
  }

  private async withSample(script: vscode.Uri, attempt: (sample?: string) => Promise<unknown>): Promise<unknown> {
    try {
      return await attempt(this.samples.chosenFor(script));
    } catch (error) {
      if (!needsSample(error)) throw error;
      const sample = await this.samples.recallOrAsk(script);
      return sample === undefined ? undefined : attempt(sample);
    }
  }
}

/** The lens has room for one line, which is not enough for blocks, a trace or what tuning has changed. */
function hasTable(result: unknown): boolean {
  return result instanceof Object && ["blocks", "changes", "trace"].some((key) => key in result);
}

/** The client's own progress is a line in the status bar. This one is a notification with a cancel button. */
async function request(
  client: LanguageClient,
  command: ScriptCommand,
  script: vscode.Uri,
  options: ScriptOptions,
): Promise<unknown> {
  const argument: ScriptArgument = { ...options, uri: client.code2ProtocolConverter.asUri(script) };
  if (command === "fxlab.tune") {
    argument.runs = vscode.workspace.getConfiguration("fxlab", script).get<number | null>("tune.runs") ?? undefined;
  }
  const title = withoutLinks(`${VERBS[command]} ${path.basename(script.fsPath)}`);
  const notification = { title, location: vscode.ProgressLocation.Notification, cancellable: true };

  return vscode.window.withProgress(notification, async (bar, cancellation): Promise<unknown> => {
    const workDoneToken = randomUUID();
    let shown = 0;
    const listener = client.onProgress(WorkDoneProgress.type, workDoneToken, (progress) => {
      if (progress.kind !== "report") return;
      const percentage = progress.percentage ?? shown;
      bar.report({ message: withoutLinks(progress.message ?? ""), increment: percentage - shown });
      shown = percentage;
    });
    // Cancelling the request itself would drop the best values that tuning has found so far.
    const stopper = cancellation.onCancellationRequested(() =>
      client.sendNotification(WorkDoneProgressCancelNotification.type, { token: workDoneToken }),
    );
    try {
      const params = { command, arguments: [argument], workDoneToken };
      return await client.sendRequest(ExecuteCommandRequest.type, params);
    } catch (error) {
      if (cancellation.isCancellationRequested) return undefined;
      throw error;
    } finally {
      listener.dispose();
      stopper.dispose();
    }
  });
}
