// `cargo xtask screenshots` runs this.

import { expect, test } from "./fixtures.mjs";

const settings = {
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.fontSize": 13,
  "breadcrumbs.enabled": false,
  "editor.scrollBeyondLastLine": false,
};

test.use({ viewport: { width: 1280, height: 820 } });

test("a run's result, hints and a hover", async ({ launch, workspace, page }) => {
  const code = await launch({ settings });
  await code.open("mixing.cfg");
  await code.clickLens("Run model");
  await expect(code.lens("bits per byte")).toBeVisible();
  // Until VS Code has tokenized the whole file, it colours the brackets in comments too.
  const comment = code.text.locator(".view-line", { hasText: "(SMC)" });
  await expect(comment.locator(".bracket-highlighting-0")).toHaveCount(0);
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
