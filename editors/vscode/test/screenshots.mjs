// `cargo xtask screenshots` runs this.

import { expect, test } from "./fixtures.mjs";

test.use({ viewport: { width: 1280, height: 900 } });

test("a run's result, hints and a hover", async ({ launch, workspace, page }) => {
  const code = await launch({ settings: { "editor.fontFamily": "DejaVu Sans Mono", "editor.fontSize": 13 } });
  await code.open("mixing.cfg");
  await code.clickLens("Run model");
  await expect(code.lens("bits per byte")).toBeVisible();
  await code.goTo(workspace.read("mixing.cfg"), "vmi(CM");
  await code.hover("hashed context map");
  await page.screenshot({ path: `${process.env.IMAGES}/vscode.png` });
});
