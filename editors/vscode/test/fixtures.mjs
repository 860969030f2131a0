// Gives each test a VS Code of its own, with the packaged extension, on a copy of the examples.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { createInterface } from "node:readline";
import { test as base } from "@playwright/test";

import { Workbench } from "./workbench.mjs";

export { expect } from "@playwright/test";

const EXAMPLES = path.join(import.meta.dirname, "../../../examples");
const SERVER_FLAGS = [
  "--bind-addr=127.0.0.1:0",
  "--auth=none",
  "--disable-telemetry",
  "--disable-update-check",
  "--disable-proxy",
];
const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.tips.enabled": false,
  "workbench.reduceMotion": "on",
  "chat.commandCenter.enabled": false,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.quickSuggestions": { other: false },
  "editor.suggestOnTriggerCharacters": false,
  "editor.parameterHints.enabled": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "security.workspace.trust.startupPrompt": "never",
};

class Folder {
  constructor(root) {
    this.root = root;
  }

  path(name) {
    return path.resolve(this.root, name);
  }

  read(name) {
    return fs.readFileSync(this.path(name), "utf8");
  }

  write(name, text) {
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), text);
  }

  remove(name) {
    fs.rmSync(this.path(name));
  }

  /** Gives the JSON of `fxlab run`. */
  run(...words) {
    return JSON.parse(execFileSync(process.env.FXLAB, ["run", "--json", ...words], { cwd: this.root }));
  }

  /** The size that the command line gives, written as the lens writes it. */
  compressedSize(script, sample) {
    return `${sample.split("/").at(-1)}: ${bytes(this.run(script, sample).compressed_bytes)}`;
  }
}

export function bytes(number) {
  return `${number.toLocaleString("en-US")} bytes`;
}

function codeServer(home, extensions, ...flags) {
  const folders = [`--user-data-dir=${path.join(home, "data")}`, `--extensions-dir=${extensions}`];
  const env = { PATH: process.env.PATH, HOME: home, EXTENSIONS_GALLERY: "{}" };
  return [process.execPath, [process.env.CODE_SERVER, ...folders, ...flags], { env }];
}

async function addressOf(server) {
  for await (const line of createInterface(server.stdout)) {
    const address = line.match(/listening on (http:\S+)/)?.[1];
    if (address) return address;
  }
  throw new Error("code-server has ended without listening");
}

async function withScratch(use) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "fxlab-")));
  await use(scratch);
  fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 10 });
}

export const test = base.extend({
  extensions: [
    ({}, use) =>
      withScratch(async (home) => {
        const extensions = path.join(home, "extensions");
        execFileSync(...codeServer(home, extensions, "--install-extension", process.env.VSIX));
        await use(extensions);
      }),
    { scope: "worker" },
  ],

  home: ({}, use) => withScratch((home) => use(new Folder(home))),

  workspace: async ({ home }, use) => {
    fs.cpSync(EXAMPLES, home.path("examples"), { recursive: true });
    await use(new Folder(home.path("examples")));
  },

  launch: async ({ page, extensions, home, workspace }, use) => {
    let server;
    await use(async ({ settings = {}, isTrusted = true } = {}) => {
      home.write("data/User/settings.json", JSON.stringify({ ...SETTINGS, ...settings }));
      const flags = [...SERVER_FLAGS, ...(isTrusted ? ["--disable-workspace-trust"] : [])];
      const [node, args, options] = codeServer(home.root, extensions, ...flags);
      // In a process group of its own, so that the extension host ends with it.
      server = spawn(node, args, { ...options, detached: true, stdio: ["ignore", "pipe", "ignore"] });
      const address = await addressOf(server);
      server.stdout.resume();
      await page.goto(`${address}?folder=${encodeURIComponent(workspace.root)}`);
      const workbench = new Workbench(page);
      await workbench.ready();
      return workbench;
    });
    if (server?.exitCode === null) {
      process.kill(-server.pid, "SIGKILL");
      await once(server, "exit");
    }
  },
});
