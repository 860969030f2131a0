import { expect, test } from "./fixtures.mjs";

test("F5 stops at a breakpoint, steps, and shows values in the view and inline", async ({ launch, workspace }) => {
  const code = await launch();
  await code.open("mixing.cfg");
  await expect(code.lens("Debug")).toBeVisible();
  await code.goTo(workspace.read("mixing.cfg"), "vmx(CM, 0, c4 & 0xff)");
  await code.keyboard.press("F9");
  await code.keyboard.press("F5");
  await expect(code.stackFrames.first()).toContainText(/update\s*mixing.cfg\s*17:9/);
  // The sample starts with a T.
  await expect(code.variable("c4")).toContainText("84");

  await code.keyboard.press("F10");
  await expect(code.stackFrames.first()).toContainText("18:9");
  await expect(code.text).toContainText(/c4\s=\s84/);
  await code.command("fxlab: Go to Next Byte");
  await expect(code.variable("c4")).toContainText(String(84 * 256 + 72));
});

test("a click on a byte of the report stops there, and the Debug lens runs to the end", async ({
  launch,
  workspace,
}) => {
  const code = await launch();
  await code.open("mixing.cfg");
  await code.clickLens("Report");
  await code.report.locator('.cell[data-offset="13"]').click();
  await expect(code.stackFrames.first()).toContainText("update");
  await code.expand("Sample");
  await expect(code.variable("offset")).toContainText("13");
  await expect(code.variable("from here")).toContainText('"WENDLEMERE');
  await expect(code.report.locator(".listing")).toBeVisible();

  await code.clickLens("Debug");
  const size = workspace.compressedSize("mixing.cfg", "samples/ferry.txt").split(": ")[1];
  await code.command("Debug Console: Focus on Debug Console View");
  await expect(code.page.locator(".repl")).toContainText(size);
});

test("an untrusted workspace cannot debug", async ({ launch }) => {
  const code = await launch({ isTrusted: false });
  await code.open("mixing.cfg");
  await code.clickLens("Debug");
  await expect(code.notification("only in a trusted workspace")).toBeVisible();
});
