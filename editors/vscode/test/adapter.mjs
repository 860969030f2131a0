// `fxlab dap` as a client sees it, with no editor around it.

import { DebugClient } from "@vscode/debugadapter-testsupport";
import { expect } from "@playwright/test";

const THREAD = { threadId: 1 };

export class Adapter {
  /** The text of all `output` events. */
  output = "";

  constructor(workspace) {
    this.workspace = workspace;
    this.client = new DebugClient(process.env.FXLAB, "dap", "fxlab", { cwd: workspace.root });
    this.client.defaultTimeout = 60_000;
    this.client.on("output", ({ body }) => (this.output += body.output));
  }

  async send(command, argument = {}) {
    return (await this.client.send(command, argument)).body;
  }

  /** Compiles the script. Breakpoints can be set from here on. */
  async launch(program, options = {}) {
    this.program = program;
    await this.client.start();
    await this.client.initializeRequest();
    await this.send("launch", { program, ...options });
    return this;
  }

  /** Each breakpoint's `at` is text on its line. */
  async breakAt(...breakpoints) {
    const file = breakpoints[0]?.file ?? this.program;
    const lines = this.workspace.read(file).split("\n");
    const place = ({ at, ...rest }) => ({ line: 1 + lines.findIndex((line) => line.includes(at)), ...rest });
    const source = { path: this.workspace.path(file) };
    return (await this.send("setBreakpoints", { source, breakpoints: breakpoints.map(place) })).breakpoints;
  }

  /** Sends a request that lets the run go on, and gives the reason of the next stop, or "ended". */
  async go(command, argument = THREAD) {
    const next = new Promise((resolve) => {
      const settle = ({ body }) => {
        this.client.off("stopped", settle).off("terminated", settle);
        this.stop = body;
        resolve(body?.reason ?? "ended");
      };
      this.client.on("stopped", settle).on("terminated", settle);
    });
    await this.send(command, argument);
    return next;
  }

  start() {
    return this.go("configurationDone", {});
  }

  /** Gives each frame as `function: text of its line`. */
  async stack() {
    const { stackFrames } = await this.send("stackTrace", THREAD);
    const text = ({ source, line }) => this.workspace.read(source.path).split("\n")[line - 1];
    return stackFrames.map(
      (frame) =>
        `${frame.name}: ${text(frame)
          .replace(/\/\/.*/, "")
          .trim()}`,
    );
  }

  async line() {
    return (await this.stack())[0];
  }

  async evaluate(expression, frameId = 1) {
    return (await this.send("evaluate", { expression, frameId, context: "watch" })).result;
  }

  /** Opens a scope, and then one child after another. */
  async find(...names) {
    let { scopes: children } = await this.send("scopes", { frameId: 1 });
    for (;;) {
      const name = names.shift();
      const found = children.find((child) => child.name === name);
      expect(found, `${name} in ${children.map((child) => child.name)}`).toBeDefined();
      if (names.length === 0) return found;
      ({ variables: children } = await this.send("variables", { variablesReference: found.variablesReference }));
    }
  }

  /** Gives the values of the children of what `find` finds, by name. */
  async open(names, options = {}) {
    const { variablesReference } = await this.find(...[names].flat());
    const { variables } = await this.send("variables", { variablesReference, ...options });
    return Object.fromEntries(variables.map(({ name, value }) => [name, value]));
  }
}
