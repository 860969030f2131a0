import { expect, test } from "./fixtures.mjs";

test("tuning ends in a diff to accept, and one undo takes it back", async ({ launch, workspace, page }) => {
  const source = workspace.read("order0.cfg").replace("1023", "2");
  workspace.write("order0.cfg", source);
  const size = () => workspace.run("order0.cfg", "samples/ferry.txt").compressed_bytes;
  const before = size();
  const code = await launch({ settings: { "fxlab.tune.runs": 12 } });
  await code.open("order0.cfg");
  await code.clickLens("Tune");
  await expect(code.tab).toContainText("tuned");
  await expect(code.tab).not.toHaveClass(/dirty/);
  await expect(page.locator(".monaco-diff-editor .line-insert").first()).toBeVisible();
  await code.notification("held out").getByRole("button", { name: "Accept" }).click();
  await expect(code.tab).not.toContainText("tuned");
  await code.save();
  expect(size()).toBeLessThan(before);

  await code.keyboard.press("Control+z");
  await code.save();
  expect(workspace.read("order0.cfg")).toBe(source);
});

test("one component is tuned, and its diff is discarded", async ({ launch, workspace, page }) => {
  const code = await launch({ settings: { "fxlab.tune.runs": 8, "fxlab.tune.holdOut": 0 } });
  await code.open("mixing.cfg");
  await code.goTo(workspace.read("mixing.cfg"), "vmx(MX");
  await code.command("Tune the Component at the Cursor");
  await expect(code.output).toContainText("MX0.");
  await expect(code.output).not.toContainText("CM0.");
  await page.getByRole("button", { name: "Discard Tuned Values" }).click();
  await expect(code.tab).not.toContainText("tuned");
  await expect(code.tab).not.toHaveClass(/dirty/);
});

test("each context's worth stands on its line, and is marked once one is removed", async ({ launch, workspace }) => {
  const code = await launch();
  await code.open("mixing.cfg");
  await code.clickLens("Worth");
  const line = code.text.locator(".view-line", { hasText: /0xffff\)/ });
  await expect(line).toContainText(/earns\s\d+\sbytes/);
  await code.goTo(workspace.read("mixing.cfg"), "vmx(CM, 0, c4)");
  await code.quickFix("Remove this context");
  await expect(line).toContainText("2/3");
  await expect(line).toContainText("stale");
});

test("a cluster comes from the user's settings alone", async ({ launch, home, workspace }) => {
  const cluster = (python) => ({ "fxlab.cluster.address": "tcp://127.0.0.1:1", "fxlab.cluster.python": python });
  home.write("data/Machine/settings.json", JSON.stringify(cluster("/no/python/of/the/user")));
  const python = "/no/python/of/the/workspace";
  workspace.write(".vscode/settings.json", JSON.stringify({ ...cluster(python), "fxlab.cluster": { python } }));
  const code = await launch();
  await code.open("mixing.cfg");
  await code.clickLens("Worth");
  await expect(code.notification("a cluster needs Python with Dask")).toContainText("/no/python/of/the/user");
});
