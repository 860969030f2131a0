import { expect, test } from "./fixtures.mjs";

test("tuning edits the model, and one undo takes it back", async ({ launch, workspace }) => {
  const source = workspace.read("order0.cfg").replace("1023", "2");
  workspace.write("order0.cfg", source);
  const size = () => Number(workspace.compressedSize("order0.cfg", "samples/ferry.txt").replace(/\D/g, ""));
  const before = size();
  const code = await launch({ settings: { "fxlab.tune.runs": 12 } });
  await code.open("order0.cfg");
  await code.clickLens("Tune");
  await expect(code.output).toContainText("limit");
  await code.save();
  expect(size()).toBeLessThan(before);

  await code.keyboard.press("Control+z");
  await code.save();
  expect(workspace.read("order0.cfg")).toBe(source);
});
