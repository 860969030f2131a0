// The author's loop: the right data, a baseline, and a run on each save.

import * as fs from "node:fs";

import { bytes, expect, test } from "./fixtures.mjs";

test("each script gives the figure of its project, and offers what works for it", async ({ launch, workspace }) => {
  const survey = "samples/survey.bin";
  workspace.write("fxlab.toml", `[samples]\n"project/*" = "${survey}"\n`);
  const [prose, residue] = workspace.run("project/project.pxv").streams;
  const code = await launch();
  const report = code.page.locator(".editor-actions").getByRole("button", { name: "Show Report" });
  for (const [script, figure, reportButtons] of [
    ["prose.cfg", bytes(prose.compressed_bytes), 1],
    ["gradient.enc", `${bytes(residue.input_bytes)}, lossless`, 0],
    ["gradient.dec", `${bytes(residue.input_bytes)}, lossless`, 0],
    ["residue.cfg", bytes(residue.compressed_bytes), 1],
  ]) {
    await code.open(`project/${script}`);
    await expect(code.lens("Run in project.pxv")).toBeVisible();
    await code.keyboard.press("Control+F5");
    await expect(code.lens("survey.bin in project.pxv")).toContainText(figure);
    await expect(report).toHaveCount(reportButtons);
  }

  for (const [option, value] of Object.entries({ "First Part": "10%", Info: "160" })) {
    await code.command("fxlab: Run Options");
    await code.row(option).click();
    await expect(code.picker).toContainText("nothing for the default");
    await code.picker.locator("input").fill(value);
    await code.keyboard.press("Enter");
    await expect(code.options).toContainText(value);
  }
  const size = (...flags) => bytes(workspace.run("project/residue.cfg", "--first=10%", ...flags).compressed_bytes);
  await code.clickLens("Run alone");
  await expect(code.lens(`survey.bin: ${size("--info=160")}`)).toBeVisible();
  await code.clickLens("Run in project.pxv");
  await expect(code.lens("survey.bin in project.pxv")).toContainText(size("--project=project/project.pxv"));
});

test("each save gives a row for each sample, against the pinned run", async ({ launch, workspace }) => {
  const names = ["ferry.txt", "wiki.txt"];
  const sizes = () => names.map((name) => workspace.run("order0.cfg", `samples/${name}`).compressed_bytes);
  const pinned = sizes();
  const code = await launch({ settings: { "fxlab.runOnSave": true } });
  await code.open("order0.cfg");
  await code.sample.click();
  await expect(code.row("ferry.txt")).toContainText(/KiB.*from fxlab.toml/);
  await code.row("Several Files").click();
  await expect(code.picker).toContainText("Samples for order0.cfg");
  for (const name of names) await code.row(name).click();
  await code.picker.getByRole("button", { name: "OK" }).click();
  await expect(code.sample).toContainText("2 samples");
  await code.clickLens("Run model");
  await expect(code.runs).toHaveCount(3);
  await code.command("fxlab: Choose Baseline");
  await code.row("Pin the Latest Run").click();

  // The limit becomes 23 and then 3, so the second change differs from that against the run before.
  for (const [limit, keys] of [
    ["1023", ["Delete", "Delete"]],
    ["23", ["Delete"]],
  ]) {
    await code.goTo(workspace.read("order0.cfg"), `${limit}, -1`);
    for (const key of keys) await code.keyboard.press(key);
    await code.save();
    for (const [index, size] of sizes().entries()) {
      const change = `${size < pinned[index] ? "−" : "+"}${Math.abs(size - pinned[index]).toLocaleString("en-US")} (`;
      await expect(code.runs.filter({ hasText: names[index] }).filter({ hasText: change })).toContainText(bytes(size));
    }
  }
  await expect(code.runs.first()).toContainText("against the pinned run");

  await code.runs.filter({ hasText: "wiki.txt" }).hover();
  await code.runs.filter({ hasText: "wiki.txt" }).getByRole("button", { name: "Show Report" }).click();
  await expect(code.report.locator("body")).toContainText(/wiki.txt[^]*the pinned run|the pinned run[^]*wiki.txt/);
});

test("the walkthrough leads from an empty folder to a result", async ({ launch, workspace, page }) => {
  for (const name of fs.readdirSync(workspace.root)) fs.rmSync(workspace.path(name), { recursive: true });
  const code = await launch();
  await code.command("Welcome: Open Walkthrough");
  await code.row("Write a Compression Model").click();
  await page.getByRole("button", { name: "Create a Model and a Sample" }).click();
  await expect(code.language).toHaveText("FX");
  await page.locator(".getting-started-step", { hasText: "Run it" }).click();
  await page.getByRole("button", { name: "Run the Model" }).click();
  await expect(code.runs.last()).toContainText(bytes(workspace.run("model.cfg", "sample.txt").compressed_bytes));
  await expect(code.problems).toHaveAttribute("aria-label", "No Problems");
});
