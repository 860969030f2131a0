import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as vscode from "vscode";
import {
  CloseAction,
  DidChangeConfigurationNotification,
  ErrorAction,
  LanguageClient,
  RevealOutputChannelOn,
} from "vscode-languageclient/node";

import { findBinary } from "./binary";
import { userSetting } from "./preferences";
import { messageOf, showError } from "./errors";
import { DOCUMENT_SELECTOR, LANGUAGE_IDS } from "./languages";
import {
  DID_RUN,
  experimentalFeature,
  EXPAND,
  isScriptCommand,
  type Run,
  type ScriptArgument,
  type ScriptCommand,
} from "./protocol";

const IDENTIFY_TIMEOUT_MS = 30_000;

export interface Handlers {
  /** A lens has been clicked. */
  execute(command: ScriptCommand, script: vscode.Uri, argument: ScriptArgument): Promise<unknown>;
  expand(script: vscode.Uri): Promise<unknown>;
  didRun(run: Run): Promise<void>;
}

/** The fxlab binary. Its language server starts with the first of our documents, and not before. */
export class Server {
  private readonly log = vscode.window.createOutputChannel("fxlab Server");
  private readonly restarted = new vscode.EventEmitter<void>();
  /** Unset until the first start. It yields nothing if the start has failed. */
  private client: Promise<LanguageClient | undefined> | undefined;
  private hasComplained = false;

  readonly onDidRestart = this.restarted.event;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly handlers: Handlers,
  ) {}

  wake(): void {
    this.client ??= this.start();
  }

  /** Gives the client if the server has been started, and starts none. */
  async current(): Promise<LanguageClient | undefined> {
    return this.client;
  }

  /** Gives the running client. A server that has failed gets another try, since the user is asking for it. */
  async connect(): Promise<LanguageClient | undefined> {
    const client = await this.client;
    return client?.isRunning() ? client : this.restart();
  }

  restart(): Promise<LanguageClient | undefined> {
    this.hasComplained = false;
    this.client = this.stop().then(() => this.start());
    this.restarted.fire();
    return this.client;
  }

  async stop(): Promise<void> {
    const client = await this.client;
    if (!client?.isRunning()) return;
    await client.dispose().catch((error: unknown) => this.log.appendLine(messageOf(error)));
  }

  async sendSettings(): Promise<void> {
    const client = await this.client;
    if (!client?.isRunning()) return;
    await client.sendNotification(DidChangeConfigurationNotification.type, { settings: serverSettings() });
  }

  showLog(): void {
    this.log.show();
  }

  /** The language of a file on disk, if it is one of ours. */
  async identify(file: string): Promise<string | undefined> {
    try {
      const options = { timeout: IDENTIFY_TIMEOUT_MS, windowsHide: true };
      const { stdout } = await promisify(execFile)(await findBinary(this.extension), ["identify", file], options);
      return LANGUAGE_IDS.find((id) => id === stdout.trim());
    } catch (error) {
      this.complainOfStart(error);
      return undefined;
    }
  }

  private async start(): Promise<LanguageClient | undefined> {
    try {
      const binary = await findBinary(this.extension);
      this.log.appendLine(`Starting ${binary}`);
      const client = this.createClient(binary);
      await client.start();
      return client;
    } catch (error) {
      this.complainOfStart(error);
      return undefined;
    }
  }

  private createClient(binary: string): LanguageClient {
    const client = new QuietClient(
      "fxlab",
      "fxlab",
      { command: binary, args: ["lsp"] },
      {
        documentSelector: DOCUMENT_SELECTOR,
        initializationOptions: serverSettings,
        outputChannel: this.log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue, handled: true }),
          closed: () => {
            this.complain("The fxlab server has stopped.", { Restart: ["fxlab.restartServer"] });
            return { action: CloseAction.DoNotRestart, handled: true };
          },
        },
        middleware: {
          executeCommand: (command, args, next): unknown => {
            if (!isScriptCommand(command) && command !== EXPAND) return next(command, args);
            const [argument] = args as [ScriptArgument];
            const script = vscode.Uri.parse(argument.uri);
            return command === EXPAND ? this.handlers.expand(script) : this.handlers.execute(command, script, argument);
          },
        },
      },
    );
    client.registerFeature(experimentalFeature);
    client.onNotification(DID_RUN, (run) => {
      this.handlers.didRun(run).catch((error: unknown) => showError(messageOf(error)));
    });
    return client;
  }

  private complainOfStart(error: unknown): void {
    this.complain(`fxlab cannot start. ${messageOf(error)}`, {
      "Open Settings": ["workbench.action.openSettings", "fxlab.server.path"],
    });
  }

  /** One failure has many echoes, so only the first is shown. All are logged. */
  private complain(message: string, buttons: Parameters<typeof showError>[1]): void {
    this.log.appendLine(message);
    if (!this.hasComplained) showError(message, { ...buttons, "Show Log": ["fxlab.showServerLog"] });
    this.hasComplained = true;
  }
}

function serverSettings(): object {
  const cluster = { address: userSetting("cluster.address"), python: userSetting("cluster.python") };
  return { inlayHints: vscode.workspace.getConfiguration("fxlab").get("inlayHints"), cluster };
}

/** Logs its failures, and leaves the telling to `Server`. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}
