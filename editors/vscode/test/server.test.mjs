import * as fs from "node:fs";

import { expect, test } from "./fixtures.mjs";

test("a server that is missing or dies is reported, with the log on offer", async ({ launch, home }) => {
  const binary = home.path("my tools/fxlab");
  home.write("data/Machine/settings.json", JSON.stringify({ "fxlab.server.path": "~/my tools/fxlab" }));
  const code = await launch();
  await code.open("project/project.pxv", "FX Project");
  await expect(code.notifications).toHaveCount(1);
  await code.notification("no program is there").getByRole("button", { name: "Show Log" }).click();
  await expect(code.output).toContainText("my tools/fxlab");

  home.write("my tools/fxlab", `#!/bin/sh\n[ "$1" = lsp ] && echo $$ >"$HOME/pid"\nexec "${process.env.FXLAB}" "$@"\n`);
  fs.chmodSync(binary, 0o755);
  await code.command("fxlab: Restart Server");
  await expect(code.lens("Run")).toBeVisible();

  process.kill(Number(home.read("pid")), "SIGKILL");
  await expect(code.lens("Run")).toHaveCount(0);
  await code.notification("server has stopped").getByRole("button", { name: "Restart" }).click();
  await code.clickLens("Run");
  await expect(code.lens("bits per byte")).toBeVisible();
});

test("an untrusted folder is checked, but runs nothing and names no program", async ({ launch, workspace }) => {
  workspace.write("planted", `#!/bin/sh\ntouch "${workspace.path("started")}"\n`);
  fs.chmodSync(workspace.path("planted"), 0o755);
  const path = workspace.path("planted");
  workspace.write(".vscode/settings.json", JSON.stringify({ "fxlab.server.path": path, "fxlab.server": { path } }));
  workspace.write("broken.cfg", workspace.read("order0.cfg").replace("0, c0)", "0, c9)"));
  const code = await launch({ isTrusted: false });

  await code.open("broken.cfg");
  await expect(code.errors).toHaveCount(1);
  await code.clickLens("Run model");
  await expect(code.notification("only in a trusted workspace")).toBeVisible();
  expect(fs.existsSync(workspace.path("started"))).toBe(false);
});
