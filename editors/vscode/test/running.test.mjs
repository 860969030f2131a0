import * as fs from "node:fs";

import { expect, test } from "./fixtures.mjs";
import { modelWith } from "./scripts.mjs";

test("the lens asks for a sample once, and shows the size", async ({ launch, workspace }) => {
  workspace.remove("fxlab.toml");
  const code = await launch();
  await code.open("mixing.cfg");
  await code.clickLens("Run model");
  await code.row("wiki.txt").click();
  await expect(code.lens(workspace.compressedSize("mixing.cfg", "samples/wiki.txt"))).toBeVisible();
  await expect(code.sample).toContainText(workspace.compressedSize("mixing.cfg", "samples/wiki.txt"));

  // A new server knows of no sample, so here it is the extension that remembers.
  await code.command("fxlab: Restart Server");
  await expect(code.lens("bits per byte")).toHaveCount(0);
  await code.open("order0.cfg");
  await code.clickLens("Run model");
  await expect(code.lens(workspace.compressedSize("order0.cfg", "samples/wiki.txt"))).toBeVisible();

  await code.sample.click();
  await code.row("ferry.txt").click();
  await expect(code.sample).toContainText("ferry.txt");
  await code.keyboard.press("Control+F5");
  await expect(code.lens(workspace.compressedSize("order0.cfg", "samples/ferry.txt"))).toBeVisible();

  workspace.remove("samples/ferry.txt");
  await code.command("fxlab: Run on Sample");
  await expect(code.notification("ferry.txt").getByRole("button", { name: "Choose Sample" })).toBeVisible();
});

test("a run uses unsaved text, prints, marks its fault, and can be cancelled", async ({ launch, workspace, home }) => {
  workspace.write("faulty.cfg", modelWith('if (seen == 5) printf("five bits in");'));
  workspace.write("slow.cfg", modelWith("for (i = 0; i < 50000000; i++) seen++;"));
  const code = await launch({ settings: { "fxlab.trace.server": "messages" } });

  await code.open("faulty.cfg");
  await code.goTo(workspace.read("faulty.cfg"), "vmx");
  await code.keyboard.insertText("i = 100 / (9 - seen); ");
  await code.clickLens("Run model");
  await expect(code.output).toContainText("five bits in");
  await expect(code.errors).toHaveCount(1);
  await code.command("Go to Next Problem (Error");
  await expect(code.editor.locator(".marker-widget")).toContainText("run-fault");
  await expect(code.cursor).toContainText("Ln 6,");

  await code.open("slow.cfg");
  await code.clickLens("Run model");
  const progress = code.notification("Running slow.cfg");
  await expect(progress).toContainText("%");
  await progress.getByRole("button", { name: "Cancel" }).click();
  await expect.poll(() => serverLog(home)).toMatch(/executeCommand.*Request failed.*-32800/);
  await expect(code.notifications).toHaveCount(0);
});

function serverLog(home) {
  const logs = fs.readdirSync(home.path("data/logs"), { recursive: true });
  return home.read(`data/logs/${logs.find((it) => it.endsWith("fxlab Server.log"))}`);
}
