import { expect, test } from "./fixtures.mjs";
import { modelWith, ZPAQL } from "./scripts.mjs";

test("a mistake is shown, fixed and saved; hover and definition answer", async ({ launch, workspace }) => {
  const code = await launch();
  const source = workspace.read("mixing.cfg");
  await code.open("mixing.cfg");
  await expect(code.lens("4 components")).toBeVisible();
  await expect(code.errors).toHaveCount(0);

  await code.goTo(source, "pos == 0");
  await code.keyboard.type("b");
  await expect(code.errors).toHaveCount(1);
  await code.save();
  expect(workspace.read("mixing.cfg")).toContain("bbpos == 0");
  await code.hover("undefined-name");
  await code.quickFix("bpos");
  await expect(code.errors).toHaveCount(0);
  await code.save();
  expect(workspace.read("mixing.cfg")).toBe(source);

  await code.goTo(source, "vmi(CM");
  await code.hover("hashed context map");
  await code.goTo(source, "MIXED, 0");
  await code.keyboard.press("F12");
  await expect(code.cursor).toHaveText("Ln 8, Col 7");

  await expect(code.text).toContainText("memory:");
  workspace.write(".vscode/settings.json", '{ "fxlab.inlayHints.parameters": false }');
  await code.command("Preferences: Open Workspace Settings (JSON)");
  await code.open("mixing.cfg");
  await expect(code.lens("4 components")).toBeVisible();
  await expect(code.text).not.toContainText("memory:");

  await code.open("project/project.pxv", "FX Project");
  await expect(code.lens("Run")).toBeVisible();
  await code.goTo(workspace.read("project/project.pxv"), "pgm.det");
  await code.keyboard.press("F12");
  await expect(code.tab).toContainText("pgm.det");
  await expect(code.language).toHaveText("FX");
});

test("only FX files are claimed, and the user has the last word", async ({ launch, workspace }) => {
  workspace.write("setup.cfg", "[metadata]\nname = example\n");
  workspace.write("zpaq.cfg", ZPAQL);
  workspace.write("associated.cfg", modelWith(""));
  workspace.write("empty.cfg", "");
  workspace.write("elsewhere/lonely.cfg", "");
  const code = await launch({ settings: { "files.associations": { "associated.cfg": "c" } } });
  const foreign = { "setup.cfg": "Properties", "zpaq.cfg": "Properties", "associated.cfg": "C" };
  // Pinned tabs keep the documents open, so that a late claim would show at the second look.
  for (const [file, language] of Object.entries(foreign)) {
    await code.open(file, language);
    await code.command("View: Keep Editor");
  }

  await code.open("empty.cfg");
  await code.keyboard.insertText(modelWith(""));
  await code.save();
  await code.setLanguage("Plain Text");

  await code.open("elsewhere/lonely.cfg", "Properties");
  await code.keyboard.insertText(modelWith(""));
  await code.save();
  await expect(code.language).toHaveText("FX");
  await expect(code.lens("Run model")).toBeVisible();

  for (const [file, language] of Object.entries({ ...foreign, "empty.cfg": "Plain Text" })) {
    await code.open(file, language);
    await expect(code.lenses).toHaveCount(0);
    await expect(code.sample).toBeHidden();
  }
  await expect(code.problems).toHaveAttribute("aria-label", "No Problems");
});

test("each template runs as it is, and replaces no file", async ({ launch, workspace }) => {
  workspace.write("fxlab.toml", '[samples]\n"*" = "marked.txt"\n');
  workspace.write("marked.txt", "before <<<<within the marks>>>> and after");
  const code = await launch();
  const create = async (kind, name) => {
    await code.command(`New FX ${kind}`);
    await expect(code.picker).toContainText("Creates NAME");
    await code.picker.locator("input").fill(name);
  };

  await create("Model", "order0");
  await expect(code.picker).toContainText("order0.cfg already exists");
  for (const [kind, file, result] of [
    ["Model", "fresh.cfg", "bits per byte"],
    ["Detector", "fresh.det", "1 block detected"],
    ["Transform", "fresh.enc", "lossless"],
  ]) {
    await create(kind, "fresh");
    await code.keyboard.press("Enter");
    await expect(code.tab).toContainText(file);
    await code.command("fxlab: Run on Sample");
    await expect(code.lens(result)).toBeVisible();
  }
  await expect(code.problems).toHaveAttribute("aria-label", "No Problems");
});

test("snippets, comments and grammars work, also in a file that was never saved", async ({ launch, workspace }) => {
  const code = await launch();
  await code.open("project/project.pxv", "FX Project");
  await code.goTo(workspace.read("project/project.pxv"), "gm.det");
  await code.command("Inspect Editor Tokens and Scopes");
  await expect(code.scopes).toContainText("string.unquoted.pxv");

  await code.command("File: New Untitled Text File");
  await expect(code.tab).toContainText("Untitled");
  await code.setLanguage("FX");
  await code.command("Snippets: Insert Snippet");
  await code.row("Joins two values").click();
  await expect(code.text).toContainText("return");
  await code.keyboard.insertText(`\n${modelWith("i = hash(c0, 0xff);")}`);
  await expect(code.lens("1 component")).toBeVisible();
  await expect(code.errors).toHaveCount(0);

  await code.goTo("int hash", "nt");
  await code.command("Inspect Editor Tokens and Scopes");
  await expect(code.scopes).toContainText("storage.type.fx");
  await code.command("Toggle Line Comment");
  await expect(code.text).toContainText("// int hash");
  await expect(code.errors.first()).toBeVisible();
});
