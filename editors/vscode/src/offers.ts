import * as vscode from "vscode";
import { CodeLensRequest, type LanguageClient } from "vscode-languageclient/node";

import { isOurs } from "./languages";
import type { ScriptArgument, ScriptCommand } from "./protocol";

/** The context keys that the menus in package.json read. Each lists the paths of the scripts that offer a command. */
const CONTEXT_KEYS = { "fxlab.report": "fxlab.reportablePaths", "fxlab.tune": "fxlab.tunablePaths" };

/** The argument of each command's first lens. */
export type Offer = Map<string, ScriptArgument | undefined>;

/**
 * What the server offers for each script. Its lenses say which commands work there, and in which project.
 *
 * They are asked for here, since VS Code does not ask if the user has turned lenses off.
 */
export class Offers {
  private readonly known = new Map<string, { script: vscode.Uri; offer: Offer }>();

  async request(client: LanguageClient, script: vscode.Uri): Promise<Offer> {
    const textDocument = { uri: client.code2ProtocolConverter.asUri(script) };
    const lenses = (await client.sendRequest(CodeLensRequest.type, { textDocument })) ?? [];
    const commands = lenses.flatMap((lens) => lens.command ?? []).reverse();
    const offer: Offer = new Map(commands.map((it) => [it.command, it.arguments?.[0] as ScriptArgument | undefined]));
    this.known.set(script.toString(), { script, offer });
    this.publish();
    return offer;
  }

  /** Brings the menus up to date for the scripts in view. */
  async refresh(client: LanguageClient | undefined): Promise<void> {
    if (!client?.isRunning()) return;
    const scripts = vscode.window.visibleTextEditors.map((editor) => editor.document).filter(isOurs);
    // A request fails if the server has died, and that has been said.
    await Promise.allSettled(scripts.map((script) => this.request(client, script.uri)));
  }

  has(script: vscode.Uri, command: ScriptCommand): boolean {
    return this.known.get(script.toString())?.offer.has(command) ?? false;
  }

  private publish(): void {
    for (const [command, key] of Object.entries(CONTEXT_KEYS)) {
      const scripts = [...this.known.values()].filter(({ offer }) => offer.has(command));
      // `resourcePath` is spelled as the system does for a local file, and as in its URI for a remote one.
      const paths = scripts.flatMap(({ script }) => [script.fsPath, script.path]);
      void vscode.commands.executeCommand("setContext", key, paths);
    }
  }
}
