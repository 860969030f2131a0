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

import type { Choices } from "./choices";
import { messageOf, showError, withoutLinks } from "./errors";
import type { Offers } from "./offers";
import { pickBaseline } from "./options";
import type { Output } from "./output";
import { DEFAULT_SAMPLE, pickSamples } from "./pickers";
import type { Proposals } from "./proposals";
import {
  type Baseline,
  isTuningPreview,
  needsSample,
  SAMPLES,
  type ScriptArgument,
  type ScriptCommand,
  type ScriptOptions,
  SET_BASELINE,
  wasCancelled,
} from "./protocol";
import type { Server } from "./server";

const VERBS: Record<ScriptCommand, string> = {
  "fxlab.run": "Running",
  "fxlab.debug": "Debugging",
  "fxlab.report": "Reporting on",
  "fxlab.worth": "Weighing the contexts of",
  "fxlab.tune": "Tuning",
};

/** Has the server run a script, whether a lens, a key, the palette or a save asks for it. */
export class Runner {
  constructor(
    private readonly server: Server,
    private readonly choices: Choices,
    private readonly offers: Offers,
    private readonly output: Output,
    private readonly proposals: Proposals,
  ) {}

  /** Does what the first lens with that command does. `extra` overrides the user's choices. */
  execute(command: ScriptCommand, script: vscode.Uri, extra: ScriptOptions = {}): Promise<unknown> {
    return this.withClient(script, async (client) => {
      const lens = (await this.offers.request(client, script)).get(command);
      return this.run(client, command, script, { ...this.choices.options(script, lens?.project, false), ...extra });
    });
  }

  /** Another extension may call the server's command too, so all that the argument holds is kept. */
  executeLens(command: ScriptCommand, script: vscode.Uri, { project, ...rest }: ScriptArgument): Promise<unknown> {
    const options = { ...this.choices.options(script, project, command === "fxlab.run"), ...rest };
    return this.withClient(script, (client) => this.run(client, command, script, options));
  }

  /** Runs a script that has been saved, if the user wants that and it can be run. */
  async didSave(document: vscode.TextDocument): Promise<void> {
    const isWanted = vscode.workspace.getConfiguration("fxlab", document).get<boolean>("runOnSave");
    if (!isWanted || !vscode.workspace.isTrusted || !(await this.server.current())?.isRunning()) return;
    const script = document.uri;
    await this.withClient(script, async (client) => {
      const lens = (await this.offers.request(client, script)).get("fxlab.run");
      const options = { ...this.choices.options(script, lens?.project, false), replace: true };
      return lens && this.run(client, "fxlab.run", script, options);
    });
  }

  async chooseSample(script: vscode.Uri): Promise<void> {
    const client = await this.server.connect();
    const sample = client && (await this.pick(client, script));
    if (sample !== undefined) await this.choices.set(script, "sample", sample === DEFAULT_SAMPLE ? undefined : sample);
  }

  async chooseBaseline(script: vscode.Uri): Promise<void> {
    const baseline = await pickBaseline(script);
    if (!baseline) return;
    await this.withClient(script, async (client) => {
      await setBaseline(client, script, baseline);
      await this.choices.set(script, "baseline", baseline);
    });
  }

  /** Gives the result of `work`, or nothing if that has failed, which the user is told. */
  private async withClient(script: vscode.Uri, work: (client: LanguageClient) => Promise<unknown>): Promise<unknown> {
    if (!vscode.workspace.isTrusted) {
      showError("fxlab runs scripts only in a trusted workspace.", { "Manage Trust": ["workbench.trust.manage"] });
      return undefined;
    }
    const client = await this.server.connect();
    try {
      return client && (await work(client));
    } catch (error) {
      const lacksSample = needsSample(error) || !this.choices.samples(script).every(existsSync);
      const buttons: Parameters<typeof showError>[1] = { "Choose Sample": ["fxlab.chooseSample", script] };
      // If the server has died, that has been said.
      if (client?.isRunning()) showError(`fxlab: ${messageOf(error)}`, lacksSample ? buttons : {});
      return undefined;
    }
  }

  /** Gives the server's JSON, or nothing if the command was cancelled. */
  private async run(
    client: LanguageClient,
    command: ScriptCommand,
    script: vscode.Uri,
    options: ScriptOptions,
  ): Promise<unknown> {
    // The server forgets a baseline when it ends. A pinned run is gone with it, but a file is still there.
    const baseline = this.choices.get(script, "baseline");
    if (baseline === "saved" || baseline === "head") await setBaseline(client, script, baseline);

    const result = await request(client, command, script, options).catch(async (error: unknown) => {
      const known = this.choices.lastPicked();
      // A save must not be interrupted by a question.
      if (!needsSample(error) || (options.replace && !known)) throw error;
      const sample = known ?? (await this.pick(client, script));
      return sample && sample !== DEFAULT_SAMPLE ? request(client, command, script, { ...options, sample }) : undefined;
    });
    if (!options.replace && command !== "fxlab.report" && hasTable(result)) this.output.reveal();
    if (isTuningPreview(result)) await this.proposals.offer(client, script, result);
    return result;
  }

  private async pick(client: LanguageClient, script: vscode.Uri): ReturnType<typeof pickSamples> {
    const suggestions = await client.sendRequest(SAMPLES, { uri: client.code2ProtocolConverter.asUri(script) });
    const sample = await pickSamples(script, suggestions, this.choices.samples(script));
    if (sample !== undefined && sample !== DEFAULT_SAMPLE) await this.choices.setLastPicked(sample);
    return sample;
  }
}

async function setBaseline(client: LanguageClient, script: vscode.Uri, baseline: Baseline): Promise<void> {
  const argument = { uri: client.code2ProtocolConverter.asUri(script), baseline };
  await client.sendRequest(ExecuteCommandRequest.type, { command: SET_BASELINE, arguments: [argument] });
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
    const settings = vscode.workspace.getConfiguration("fxlab.tune", script);
    argument.runs ??= settings.get<number | null>("runs") ?? undefined;
    argument.time ??= settings.get<number | null>("seconds") ?? undefined;
    // The lens has a share of its own, for the editors that have no setting.
    argument.holdOut = settings.get<number>("holdOut");
    argument.preview ??= true;
  }
  const title = withoutLinks(`${VERBS[command]} ${path.basename(script.fsPath)}`);
  // A notification after every save would be a nuisance.
  const location = vscode.ProgressLocation[options.replace || command === "fxlab.debug" ? "Window" : "Notification"];

  return vscode.window.withProgress(
    { title, location, cancellable: true },
    async (bar, cancellation): Promise<unknown> => {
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
        if (cancellation.isCancellationRequested || wasCancelled(error)) return undefined;
        throw error;
      } finally {
        listener.dispose();
        stopper.dispose();
      }
    },
  );
}
