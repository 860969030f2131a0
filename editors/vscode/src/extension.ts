import * as vscode from "vscode";

import { claimDocuments } from "./claim";
import { Expansions } from "./expansions";
import { COMPRESSION_IDS, isOurs, LANGUAGE_IDS, PROGRAM_IDS } from "./languages";
import { pickRival } from "./pickers";
import type { ScriptCommand } from "./protocol";
import { Reports } from "./reports";
import { Results } from "./results";
import { Runner } from "./runner";
import { Samples } from "./samples";
import { Server } from "./server";
import { useEasyLogic } from "./settings";
import { Status } from "./status";
import { createFromTemplate } from "./templates";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const samples = new Samples(context.workspaceState);
  const status = new Status(samples);
  const results = new Results();
  const reports = new Reports();
  const server: Server = new Server(context.extensionUri, {
    execute: (command, script) => runner.execute(command, script),
    expand: (script) => expansions.show(script),
    didRun: async (run) => {
      results.add(run);
      status.add(run);
      if (run.report) await reports.show(vscode.Uri.parse(run.uri), run.report);
    },
  });
  const runner = new Runner(server, samples, results);
  const expansions = new Expansions(server);
  running = server;

  const execute = (command: ScriptCommand): Command => onScript((script) => runner.execute(command, script));
  const commands: Record<string, Command> = {
    "fxlab.runOnSample": execute("fxlab.run"),
    "fxlab.showReport": execute("fxlab.report"),
    "fxlab.compareWith": onScript(async (script) => {
      const compare = await pickRival(script);
      return compare && runner.execute("fxlab.report", script, { compare });
    }),
    "fxlab.tuneModel": execute("fxlab.tune"),
    "fxlab.chooseSample": onScript((script) => samples.choose(script)),
    "fxlab.runProgram": execute("fxlab.run"),
    "fxlab.traceProgram": onScript((script) => runner.execute("fxlab.run", script, { trace: true })),
    "fxlab.useEasyLogic": useEasyLogic,
    "fxlab.showExpanded": onScript((script) => expansions.show(script)),
    "fxlab.newModel": () => createFromTemplate(context.extensionUri, "model"),
    "fxlab.newDetector": () => createFromTemplate(context.extensionUri, "detector"),
    "fxlab.newTransform": () => createFromTemplate(context.extensionUri, "transform"),
    "fxlab.showOutput": () => results.reveal(),
    "fxlab.showServerLog": () => server.showLog(),
    "fxlab.restartServer": () => server.restart(),
  };
  const startFor = (document: vscode.TextDocument): void => {
    if (isOurs(document)) server.wake();
  };

  context.subscriptions.push(
    status,
    results,
    reports,
    expansions,
    ...Object.entries(commands).map(([name, command]) => vscode.commands.registerCommand(name, command)),
    claimDocuments(server),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("fxlab.server.path")) await server.restart();
    }),
  );
  vscode.workspace.textDocuments.forEach(startFor);
  const lists = { languages: LANGUAGE_IDS, compressionLanguages: COMPRESSION_IDS, programLanguages: PROGRAM_IDS };
  for (const [key, ids] of Object.entries(lists))
    void vscode.commands.executeCommand("setContext", `fxlab.${key}`, ids);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

type Command = (argument?: unknown) => unknown;

/** A button in an editor's title passes that editor's file. A key or the palette passes nothing. */
function onScript(action: (script: vscode.Uri) => Promise<unknown>): Command {
  return (argument) => {
    if (argument instanceof vscode.Uri) return action(argument);
    const document = vscode.window.activeTextEditor?.document;
    if (document && isOurs(document)) return action(document.uri);
    return vscode.window.showErrorMessage("Open a file in one of fxlab's languages first.");
  };
}
