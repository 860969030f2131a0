import { expect, test } from "./fixtures.mjs";

test("the report opens beside the script, leads back to it, and compares", async ({ launch, workspace }) => {
  const code = await launch();
  await code.open("mixing.cfg");
  await code.clickLens("Report");
  const size = workspace.compressedSize("mixing.cfg", "samples/ferry.txt").match(/[\d,]+(?= bytes)/)[0];
  await expect(code.report.locator("body")).toContainText(size);

  await code.open("order0.cfg");
  await code.report.locator(".chip", { hasText: "MX 0" }).first().click();
  await expect(code.tab).toContainText("mixing.cfg");
  await expect(code.cursor).toHaveText("Ln 32, Col 5");

  await code.command("fxlab: Compare With");
  await code.row("order0.cfg").click();
  await expect(code.report.locator("body")).toContainText("order0.cfg");
  await expect(code.page.locator(".tab", { hasText: "Report: mixing.cfg" })).toHaveCount(1);
});
