import * as vscode from "vscode";

import { findBinary } from "./binary";
import { messageOf, showError } from "./errors";
import { provideInlineValues } from "./inline-values";
import { DEBUGGABLE_IDS, isOurs } from "./languages";
import type { Run } from "./protocol";
import type { ClickedByte } from "./reports";
import type { Runner } from "./runner";

const TYPE = "fxlab";

/** The server's command `fxlab.debug` gives one of these, for the sample and the project that Run would use. */
type Configuration = vscode.DebugConfiguration & { program?: string };

/** Starts `fxlab dap` from a lens, from F5 and from a report. */
export class Debugger implements vscode.Disposable {
  private readonly subscriptions: vscode.Disposable;

  constructor(
    extension: vscode.Uri,
    private readonly runner: Runner,
  ) {
    this.subscriptions = vscode.Disposable.from(
      vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
        createDebugAdapterDescriptor: async ({ workspaceFolder }) => {
          if (!vscode.workspace.isTrusted) throw new Error("fxlab debugs scripts only in a trusted workspace.");
          const options = { cwd: workspaceFolder?.uri.fsPath };
          return new vscode.DebugAdapterExecutable(await findBinary(extension), ["dap"], options);
        },
      }),
      vscode.debug.registerDebugConfigurationProvider(TYPE, {
        resolveDebugConfiguration: (_, given) => this.complete(given),
      }),
      vscode.languages.registerInlineValuesProvider(DEBUGGABLE_IDS, { provideInlineValues }),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /** `configuration` is the server's answer, or nothing if the user has been told why there is none. */
  async start(script: vscode.Uri, configuration: unknown, extra: object = {}): Promise<boolean> {
    if (!configuration) return false;
    const launch = { ...(configuration as Configuration), ...extra };
    const active = activeSession();
    if (active && active.configuration.program === launch.program) await vscode.debug.stopDebugging(active);
    return vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(script), launch);
  }

  /** Debugs a model of a report on the same data, and stops before that byte. */
  async startAt(run: Run, { path, stream, offset }: ClickedByte): Promise<boolean> {
    const [model, reported] = [vscode.Uri.file(path), vscode.Uri.parse(run.uri)];
    // If the report is not on the model itself, it is on a project.
    const project = run.project ?? (reported.fsPath === model.fsPath ? undefined : reported.fsPath);
    const options = { sample: run.sample, project, ...(project && { info: undefined }) };
    const configuration = await this.runner.execute("fxlab.debug", model, options);
    return this.start(model, configuration, { stream, stopAtOffset: offset });
  }

  async askForOffset(): Promise<void> {
    const text = await vscode.window.showInputBox({
      title: "Go to Offset",
      prompt: "The byte of the sample before which to stop, in decimal or as 0x…",
      validateInput: (text) => (/^\s*(\d+|0x[\da-f]+)\s*$/i.test(text) ? undefined : "This is not an offset."),
    });
    if (text) await request("fxlab/goToOffset", { offset: Number(text) });
  }

  goToNextByte(): Promise<void> {
    return request("fxlab/nextByte", {});
  }

  /** A configuration that names no program, such as F5's without a launch.json, means the active script. */
  private async complete(given: Configuration): Promise<Configuration | undefined> {
    if (given.program) return given;
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !isOurs(document)) {
      showError("Open the script to debug first, or name it as `program` in launch.json.");
      return undefined;
    }
    const { sample } = given as { sample?: string };
    const offered = await this.runner.execute("fxlab.debug", document.uri, sample === undefined ? {} : { sample });
    return offered ? { ...(offered as Configuration), ...given } : undefined;
  }
}

function activeSession(): vscode.DebugSession | undefined {
  const session = vscode.debug.activeDebugSession;
  return session?.type === TYPE ? session : undefined;
}

async function request(name: string, argument: object): Promise<void> {
  try {
    await activeSession()?.customRequest(name, argument);
  } catch (error) {
    showError(`fxlab: ${messageOf(error)}`);
  }
}
