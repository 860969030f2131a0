// `cargo xtask screenshots` runs this.

import { expect, test } from "./fixtures.mjs";

const settings = {
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.fontSize": 13,
  // Until VS Code has tokenized the whole file, it colours the brackets in comments too.
  "editor.bracketPairColorization.enabled": false,
  "breadcrumbs.enabled": false,
  "editor.scrollBeyondLastLine": false,
};

test.use({ viewport: { width: 1380, height: 860 } });

async function widenSideBar(page, pixels) {
  const { x, width } = await page.locator(".part.sidebar").boundingBox();
  await page.mouse.move(x + width, 300);
  await page.mouse.down();
  await page.mouse.move(x + width + pixels, 300, { steps: 4 });
  await page.mouse.up();
}

test("a run's result, hints and a hover", async ({ launch, workspace, page }) => {
  const source = workspace.read("mixing.cfg");
  workspace.write("fxlab.toml", '[samples]\n"*.cfg" = "samples"\n');
  workspace.write("mixing.cfg", source.replace("(28 << 24)", "(8 << 24)"));
  const code = await launch({ settings });
  await code.open("mixing.cfg");
  await code.clickLens("Run model");
  await expect(code.runs).toHaveCount(4);
  await code.goTo(workspace.read("mixing.cfg"), "8 << 24");
  await code.keyboard.type("2");
  await code.save();
  await code.clickLens("Run model");
  await expect(code.lens("since the last run")).toBeVisible();
  await expect(code.notifications).toHaveCount(0);
  await widenSideBar(page, 70);
  await code.goTo(workspace.read("mixing.cfg"), "vmi(CM");
  await code.hover("hashed context map");
  await page.mouse.move(0, 0);
  await page.screenshot({ path: `${process.env.IMAGES}/vscode.png`, animations: "disabled" });
});

test("a report beside its model", async ({ launch, page }) => {
  await page.setViewportSize({ width: 1600, height: 950 });
  const code = await launch({ settings });
  await code.open("text.cfg");
  await code.command("Toggle Primary Side Bar Visibility");
  await code.clickLens("Report");
  await expect(code.report.locator(".chip").first()).toBeAttached();
  await expect(code.lens("bits per byte")).toBeVisible();
  await expect(code.notifications).toHaveCount(0);
  await page.mouse.move(0, 0);
  await page.screenshot({ path: `${process.env.IMAGES}/vscode-report.png`, animations: "disabled" });
});

test("what each context is worth", async ({ launch, workspace, page }) => {
  await page.setViewportSize({ width: 1100, height: 560 });
  const hints = {
    "fxlab.inlayHints.parameters": false,
    "fxlab.inlayHints.values": false,
    "fxlab.inlayHints.drives": false,
  };
  const code = await launch({ settings: { ...settings, ...hints } });
  await code.open("text.cfg");
  await code.command("Toggle Primary Side Bar Visibility");
  await code.clickLens("Worth");
  await expect(code.lens("contexts")).toBeVisible();
  await code.goTo(workspace.read("text.cfg"), "followWords(c);");
  await expect(code.text).toContainText("earns");
  await expect(code.notifications).toHaveCount(0);
  await page.mouse.move(0, 0);
  await page.screenshot({ path: `${process.env.IMAGES}/worth.png`, animations: "disabled" });
});

test("the debugger after an expensive byte", async ({ launch, workspace, page }) => {
  await page.setViewportSize({ width: 1500, height: 800 });
  const configuration = { type: "fxlab", request: "launch", name: "Debug", stopAtOffset: 2000 };
  workspace.write(".vscode/launch.json", JSON.stringify({ configurations: [configuration] }));
  workspace.write("samples/ferry.txt", workspace.read("samples/ferry.txt").replace(/(?<=^[^]{2000})./, "#"));
  const code = await launch({
    settings: { ...settings, "debug.internalConsoleOptions": "neverOpen", "debug.toolBarLocation": "docked" },
  });
  await code.open("mixing.cfg");
  await code.keyboard.press("F5");
  await expect(code.stackFrames.first()).toContainText("update");
  await code.command("fxlab: Go to Next Byte");
  await widenSideBar(page, 330);
  for (const view of ["Watch", "Call Stack", "Breakpoints"])
    await page.getByRole("button", { name: `${view} Section` }).click();
  await code.variable("Locals").click();
  for (const name of ["Sample", "Model", "recent bits", "bit 1", "MX 0"]) await code.expand(name);
  await expect(code.variable("offset")).toContainText("2001");
  await page.mouse.move(0, 0);
  await page.screenshot({ path: `${process.env.IMAGES}/vscode-debug.png`, animations: "disabled" });
});
