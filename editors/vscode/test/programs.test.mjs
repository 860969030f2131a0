// The languages that print. Starting VS Code takes longer than any of them, so they share two starts.

import { expect, test } from "./fixtures.mjs";
import { CPLUSPLUS, FIX, HLSL } from "./scripts.mjs";

/** Each prints on one line, and faults on another. */
const PROGRAMS = [
  {
    file: "a.fx",
    language: "FXScript",
    text: "var zero\neval 6 * 7\neval 1 / zero\n",
    printed: "42",
    scope: ["ar zero", "storage.type.fxscript"],
  },
  {
    file: "b.fx",
    language: "Standard Fx",
    text: "loop(it's a note): loop;\nmain(): {print(6 * 7 + 1), loop}\n",
    printed: "43",
    scope: ["a note", "comment.block.documentation.standard-fx"],
  },
  {
    file: "c.cpp",
    language: "EasyLogic",
    text: 'main()\n{\n    new zero = 0\n    Diagnostics("%d", 44)\n    Delay(1 / zero)\n}\n',
    printed: "44",
    scope: ["ew zero", "storage.modifier.easylogic"],
  },
  {
    file: "d.fix",
    language: "FixScript",
    text: "function main()\n{\n\tlog(40 + 5);\n\treturn [1][2];\n}\n",
    printed: "45",
    scope: ["unction", "storage.type.fixscript"],
  },
];

test("each language is recognised, highlighted and run from its lens", async ({ launch, workspace }) => {
  PROGRAMS.forEach(({ file, text }) => workspace.write(`programs/${file}`, text));
  const code = await launch();
  for (const { file, language, text, printed, scope } of PROGRAMS) {
    await code.open(`programs/${file}`, language);
    await code.clickLens("Run");
    await expect(code.output.locator(".view-line", { hasText: new RegExp(`^${printed}$`) })).toBeVisible();
    await expect(code.errors).toHaveCount(1);
    await code.goTo(text, scope[0]);
    await code.command("Inspect Editor Tokens and Scopes");
    await expect(code.scopes).toContainText(scope[1]);
  }

  await code.open("fixscript/inventory.fix", "FixScript");
  await code.command("fxlab: Show Expanded FixScript");
  const beside = code.page.locator(".editor-group-container:not(.active)");
  await expect(beside.locator(".tab.active")).toContainText("inventory.fix (expanded)");
  await expect(beside.locator(".view-lines").first()).toContainText("function");
});

test("other tools' files are left alone, until a folder is turned on", async ({ launch, workspace }) => {
  const foreign = [
    ["effect.fx", HLSL, "HLSL"],
    ["other.fix", FIX, "Plain Text"],
    ["real.cpp", CPLUSPLUS, "C++"],
  ];
  foreign.forEach(([file, text]) => workspace.write(file, text));
  workspace.write("new.fx", "");
  const settings = workspace.read("fxlab.toml");
  const code = await launch();
  for (const [file, , language] of foreign) {
    await code.open(file, language);
    await code.command("View: Keep Editor");
  }

  await code.open("new.fx", "FXScript");
  await code.text.click();
  await code.keyboard.insertText(HLSL);
  await code.save();
  await expect(code.language).toHaveText("HLSL");
  await code.keyboard.press("Control+a");
  await code.keyboard.insertText("main(): print(1)");
  await code.save();
  await expect(code.language).toHaveText("Standard Fx");

  // By now a late claim would show.
  for (const [file, , language] of foreign) await code.open(file, language);
  await code.command("fxlab: Use EasyLogic in This Folder");
  await expect(code.language).toHaveText("EasyLogic");
  expect(workspace.read("fxlab.toml")).toBe(`language = "easylogic"\n${settings}`);
});
