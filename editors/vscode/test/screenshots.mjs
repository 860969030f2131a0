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

async function widenSideBar(page) {
  const { x, width } = await page.locator(".part.sidebar").boundingBox();
  await page.mouse.move(x + width, 300);
  await page.mouse.down();
  await page.mouse.move(x + width + 70, 300, { steps: 4 });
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
  await widenSideBar(page);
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
