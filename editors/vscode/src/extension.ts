import * as vscode from "vscode";

import { Choices } from "./choices";
import { claimDocuments } from "./claim";
import { Debugger } from "./debugger";
import { Expansions } from "./expansions";
import { COMPRESSION_IDS, isOurs, LANGUAGE_IDS, PROGRAM_IDS } from "./languages";
import { Offers } from "./offers";
import { editOptions } from "./options";
import { Output } from "./output";
import { BASELINE, pickComparison } from "./pickers";
import { Proposals } from "./proposals";
import type { ScriptCommand } from "./protocol";
import { Reports } from "./reports";
import { Runner } from "./runner";
import { Runs, SampleNode } from "./runs";
import { Server } from "./server";
import { useEasyLogic } from "./settings";
import { Status } from "./status";
import { createFromTemplate, createStarter } from "./templates";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const choices = new Choices(context.workspaceState);
  const offers = new Offers();
  const status = new Status(choices);
  const output = new Output();
  const runs = new Runs(offers, context.workspaceState);
  const reports = new Reports((run, byte) => debug.startAt(run, byte));
  const proposals = new Proposals();
  const server: Server = new Server(context.extensionUri, {
    execute: async (command, script, argument) => {
      const result = await runner.executeLens(command, script, argument);
      return command === "fxlab.debug" ? debug.start(script, result) : result;
    },
    expand: (script) => expansions.show(script),
    didRun: async (run) => {
      output.add(run);
      status.add(run);
      await runs.add(run);
      if (run.report) await reports.show(run, run.report);
    },
  });
  const runner = new Runner(server, choices, offers, output, proposals);
  const debug: Debugger = new Debugger(context.extensionUri, runner);
  const expansions = new Expansions(server);
  running = server;

  const execute = (command: ScriptCommand): Command => onScript((script) => runner.execute(command, script));
  const commands: Record<string, Command> = {
    "fxlab.runOnSample": execute("fxlab.run"),
    "fxlab.showReport": execute("fxlab.report"),
    "fxlab.compareWith": onScript(async (script) => {
      const compare = await pickComparison(script);
      if (compare === undefined) return undefined;
      return runner.execute("fxlab.report", script, compare === BASELINE ? { compareBaseline: true } : { compare });
    }),
    "fxlab.showWorth": execute("fxlab.worth"),
    "fxlab.tuneModel": execute("fxlab.tune"),
    "fxlab.tuneAtCursor": onScript((script) => {
      const editors = [vscode.window.activeTextEditor ?? [], vscode.window.visibleTextEditors].flat();
      const editor = editors.find(({ document }) => document.uri.toString() === script.toString());
      return runner.execute("fxlab.tune", script, {
        position: { line: editor?.selection.active.line ?? 0, character: 0 },
      });
    }),
    "fxlab.acceptTuning": (file) => proposals.accept(file),
    "fxlab.discardTuning": (file) => proposals.discard(file),
    "fxlab.chooseSample": onScript((script) => runner.chooseSample(script)),
    "fxlab.chooseBaseline": onScript((script) => runner.chooseBaseline(script)),
    "fxlab.editRunOptions": onScript((script) => editOptions(choices, script)),
    "fxlab.reportOnSample": (node) => {
      if (!(node instanceof SampleNode)) return undefined;
      const { row, script, parent } = node;
      const compareBaseline = row.baselineSize !== undefined && row.baselineSize !== row.size;
      return runner.execute("fxlab.report", script, {
        sample: row.sample,
        project: parent.run.project,
        compareBaseline,
      });
    },
    "fxlab.goToOffset": () => debug.askForOffset(),
    "fxlab.nextByte": () => debug.goToNextByte(),
    "fxlab.clearRuns": () => runs.clear(),
    "fxlab.runProgram": execute("fxlab.run"),
    "fxlab.traceProgram": onScript((script) => runner.execute("fxlab.run", script, { trace: true })),
    "fxlab.useEasyLogic": useEasyLogic,
    "fxlab.showExpanded": onScript((script) => expansions.show(script)),
    "fxlab.newStarter": () => createStarter(context.extensionUri),
    "fxlab.newModel": () => createFromTemplate(context.extensionUri, "model"),
    "fxlab.newDetector": () => createFromTemplate(context.extensionUri, "detector"),
    "fxlab.newTransform": () => createFromTemplate(context.extensionUri, "transform"),
    "fxlab.showOutput": () => output.reveal(),
    "fxlab.showServerLog": () => server.showLog(),
    "fxlab.restartServer": () => server.restart(),
  };
  const refreshMenus = async (): Promise<void> => offers.refresh(await server.current());
  const startFor = (document: vscode.TextDocument): void => {
    if (!isOurs(document)) return;
    server.wake();
    void refreshMenus();
  };

  context.subscriptions.push(
    status,
    output,
    runs,
    reports,
    proposals,
    expansions,
    debug,
    ...Object.entries(commands).map(([name, command]) => vscode.commands.registerCommand(name, command)),
    claimDocuments(server),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.window.onDidChangeVisibleTextEditors(refreshMenus),
    vscode.workspace.onDidSaveTextDocument(async (document) => {
      if (isOurs(document)) await Promise.all([refreshMenus(), runner.didSave(document)]);
    }),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("fxlab.server.path")) await server.restart();
      if (["fxlab.inlayHints", "fxlab.cluster"].some((key) => change.affectsConfiguration(key)))
        await server.sendSettings();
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

/**
 * A button in an editor's title passes that editor's file. A key or the palette passes nothing, and means the active
 * editor. While a report or the walkthrough is active, it means the script beside that.
 */
function onScript(action: (script: vscode.Uri) => Promise<unknown>): Command {
  return (argument) => {
    if (argument instanceof vscode.Uri) return action(argument);
    const editors = [vscode.window.activeTextEditor ?? [], vscode.window.visibleTextEditors].flat();
    const document = editors.map((editor) => editor.document).find(isOurs);
    if (document) return action(document.uri);
    return vscode.window.showErrorMessage("Open a file in one of fxlab's languages first.");
  };
}
