import { spawn } from "node:child_process";
import { once } from "node:events";

import { Adapter } from "./adapter.mjs";
import { expect, test as base } from "./fixtures.mjs";

const test = base.extend({
  launch: async ({ workspace }, use) => {
    const adapters = [];
    workspace.write("words.cfg", WORDS);
    workspace.write("words.txt", "one two three four five");
    await use((program, options) => {
      adapters.push(new Adapter(workspace));
      return adapters.at(-1).launch(program, options);
    });
    for (const { client } of adapters) await client.stop();
  },
});

const WORDS = `int word, words;
int lengths[300] = {};
int fold(int hash, int c) {
    return hash * 3 + c;
}
int update(int y, int c0, int bpos, int c4) {
    int c;
    if (bpos == 0) {
        c = c4 & 255;
        if (c == ' ') {
            words++;
            word = 0;
        } else {
            word = fold(word, c);
            lengths[words]++;
        }
    }
    vmx(SMC, 0, c0);
    return 0;
}
int block(int info, int reserved) { return 0; }
int main() {
    vmi(SMC, 0, 512, 1023, -1, 0);
    return 0;
}
`;
const ON_WORDS = { sample: "words.txt" };

test("steps go in, over and out, and a small function has its frame", async ({ launch }) => {
  const dap = await launch("words.cfg", ON_WORDS);
  await dap.breakAt({ at: "word = fold" });
  expect(await dap.start()).toBe("breakpoint");
  expect(await dap.open("Locals")).toEqual({ y: "1", c0: "1", bpos: "0", c4: "111", c: "111" });

  await dap.go("stepIn");
  expect(await dap.stack()).toEqual(["fold: return hash * 3 + c;", "update: word = fold(word, c);"]);
  expect([await dap.evaluate("hash + c"), await dap.evaluate("c4 + 1", 2)]).toEqual(["111", "112"]);
  await dap.go("stepOut");
  expect(await dap.line()).toBe("update: lengths[words]++;");
  await dap.go("next");
  expect(await dap.line()).toBe("update: vmx(SMC, 0, c0);");
  expect(await dap.open("Globals")).toMatchObject({ word: "111", lengths: "{1, 0, 0, 0, 0, 0, 0, 0, …}" });
});

test("a breakpoint has a condition, a hit count or a message", async ({ launch }) => {
  const dap = await launch("words.cfg", ON_WORDS);
  const set = await dap.breakAt(
    { at: "words++", logMessage: "word {words} ends at {$offset}" },
    { at: "word = fold", condition: "c == 'e'", hitCondition: "3" },
    { at: "word = 0", condition: "wrd == 1" },
  );
  expect(set.map((it) => it.verified)).toEqual([true, true, false]);
  expect(set[2].message).toContain("`wrd`");
  expect(await dap.start()).toBe("breakpoint");
  expect(await dap.evaluate("$offset")).toBe("13");
  expect(dap.output).toBe("word 0 ends at 4\nword 1 ends at 8\n");
});

test("an array comes in pages, and in hex on request", async ({ launch }) => {
  const dap = await launch("words.cfg", { ...ON_WORDS, stopAtOffset: 20 });
  await dap.start();
  expect((await dap.find("Globals", "lengths")).indexedVariables).toBe(300);
  const page = { filter: "indexed", start: 2, count: 2 };
  expect(await dap.open(["Globals", "lengths"], page)).toEqual({ "[2]": "5", "[3]": "4" });
  expect(await dap.open("Globals", { format: { hex: true } })).toMatchObject({ words: "0x4" });
  expect(await dap.evaluate("words * 8,x")).toBe("0x20");
});

test("an expression may call a function, but changes nothing", async ({ launch, workspace }) => {
  const dap = await launch("words.cfg", { ...ON_WORDS, stopAtOffset: 5 });
  await dap.start();
  expect(await dap.evaluate("fold(2, lengths[0])")).toBe("9");
  const refusals = {
    "words++": /change/,
    "c = 1": /change/,
    "vmx(SMC, 0, 1)": /change/,
    "1 / (words - 1)": /division by zero/,
    "lengths[300]": /outside/,
    "1); words = (2": /`\)`/,
    "1 +": /expected/,
  };
  for (const [text, message] of Object.entries(refusals))
    await expect(dap.evaluate(text), text).rejects.toThrow(message);
  expect(await dap.go("continue")).toBe("ended");
  expect(dap.output).toContain(` ${workspace.run("words.cfg", "words.txt").compressed_bytes} bytes`);
});

test("a change of a global stops the run, forwards and backwards", async ({ launch }) => {
  const dap = await launch("words.cfg", { ...ON_WORDS, stopOnEntry: true });
  expect(await dap.start()).toBe("entry");
  const { variablesReference } = await dap.find("Globals");
  const { dataId } = await dap.send("dataBreakpointInfo", { variablesReference, name: "words" });
  await dap.send("setDataBreakpoints", { breakpoints: [{ dataId }] });
  expect([await dap.go("continue"), await dap.go("continue")]).toEqual(["data breakpoint", "data breakpoint"]);
  expect([await dap.evaluate("words"), await dap.line()]).toEqual(["2", "update: word = 0;"]);
  await dap.go("reverseContinue");
  expect([await dap.evaluate("words"), await dap.line()]).toEqual(["1", "update: words++;"]);
});

test("going back undoes steps, and replays to an earlier breakpoint or offset", async ({ launch }) => {
  const dap = await launch("words.cfg", ON_WORDS);
  await dap.breakAt({ at: "words++" });
  await dap.start();
  for (let count = 0; count < 2; count++) await dap.go("continue");
  await dap.go("next");
  await dap.go("next");
  expect(await dap.open("Globals")).toMatchObject({ word: "0", words: "3" });
  await dap.go("stepBack");
  await dap.go("stepBack");
  expect([await dap.line(), await dap.evaluate("words"), await dap.evaluate("word != 0")]).toEqual([
    "update: words++;",
    "2",
    "1",
  ]);

  expect(await dap.go("reverseContinue")).toBe("breakpoint");
  expect([await dap.evaluate("$offset"), await dap.evaluate("words")]).toEqual(["8", "1"]);
  await dap.go("evaluate", { expression: "$offset = 2", context: "repl" });
  expect(await dap.open("Sample")).toMatchObject({ offset: "2", bit: "0", before: '"on"', byte: "101 'e'" });
});

test("the model's scope says who got a bit wrong, and $cost finds the next surprise", async ({ launch, workspace }) => {
  workspace.write("surprise.txt", `${"abc ".repeat(200)}#abc`);
  const dap = await launch("mixing.cfg", { sample: "surprise.txt", stopAtOffset: 100 });
  await dap.start();
  await dap.breakAt({ at: "if (bpos == 0)", condition: "$cost > 1200" });
  expect(await dap.go("continue")).toBe("breakpoint");
  expect(await dap.open("Sample")).toMatchObject({ offset: "801", "from here": '"abc"' });

  // `#` and `a` first differ in their second bit.
  const bit = ["Model", "recent bits", "bit 1"];
  expect((await dap.find(...bit)).value).toMatch(/^0, cost \d+\.\d\d bits, predicted 40\d\d/);
  expect(Object.keys(await dap.open([...bit, "slots"]))).toEqual(["slot 0: MX 0", "slot 1: APM1 0"]);
  const [name, push] = Object.entries(await dap.open([...bit, "MX 0"]))[0];
  expect(name).toMatch(/^line (17|18|19|20): CM 0/);
  expect(push).toMatch(/^\d+ \(wrong\) {2}vmx\(CM, 0, c4/);

  await dap.go("fxlab/nextByte", {});
  expect(await dap.evaluate("$offset")).toBe("802");
});

test("a fault stops the run, and so does a warning by choice", async ({ launch, workspace }) => {
  workspace.write("words.cfg", WORDS.replace("lengths[words]++", "lengths[words * 150] = 9 / (words - 3)"));
  const dap = await launch("words.cfg", ON_WORDS);
  expect(await dap.start()).toBe("exception");
  expect([dap.stop.text, await dap.evaluate("$offset")]).toEqual(["division by zero", "15"]);
  expect(await dap.go("continue")).toBe("ended");
  expect(dap.output).toMatch(/words.cfg:15:\d+: error: division by zero/);

  const careful = await launch("words.cfg", ON_WORDS);
  await careful.send("setExceptionBreakpoints", { filters: ["warnings"] });
  await careful.start();
  expect(careful.stop.text).toContain("index 300 is outside `lengths`");
});

test("a running script can be paused", async ({ launch, workspace }) => {
  workspace.write("words.txt", "a long sample ".repeat(500_000));
  const dap = await launch("words.cfg", ON_WORDS);
  await dap.send("configurationDone");
  expect(await dap.go("pause")).toBe("pause");
  expect(await dap.line()).toMatch(/^(update|main|block): /);
});

test("context types are taken apart", async ({ launch, workspace }) => {
  const declarations =
    "char pairs[4] = {'(', ')', '[', ']'};\ncolumn 63 96 10 rows;\ndistance false pairs open;\nrecord width;\n";
  const feeding = "c = c4 & 255; rows = rows + c; open = open + c; width = width + c;";
  workspace.write("words.cfg", declarations + WORDS.replace("c = c4 & 255;", feeding));
  workspace.write("words.txt", "first\n(a [b c");
  const dap = await launch("words.cfg", { ...ON_WORDS, stopAtOffset: 12 });
  await dap.start();
  expect(await dap.open(["Contexts", "rows"])).toMatchObject({ "this row": '"(a [b"' });
  expect(await dap.open(["Contexts", "open"])).toEqual({ "[1]": "91 '[', distance 1", "[0]": "40 '(', distance 3" });
  expect(Object.keys(await dap.open(["Contexts", "width"]))).toContain("candidate 0");
});

test("a project's detector, transform and model are each debugged on their own data", async ({ launch, workspace }) => {
  const inProject = { project: "project/project.pxv", sample: "samples/survey.bin" };
  const { blocks } = workspace.run(inProject.project, inProject.sample);
  const picture = blocks.find((block) => block.info > 0);

  const detector = await launch("project/pgm.det", inProject);
  await detector.breakAt({ at: "answer = width" });
  await detector.start();
  expect(await detector.evaluate("$offset")).toBe(String(picture.start));
  expect(await detector.open("Detectors")).toEqual({ "pgm.det": "open" });

  const transform = await launch("project/gradient.enc", inProject);
  await transform.breakAt({ at: "write(cell", hitCondition: "3" });
  await transform.start();
  expect(await transform.open("Sample")).toMatchObject({
    "read position": String(picture.start + 3),
    "write position": "2",
  });
  await transform.breakAt();
  await transform.breakAt({ file: "project/gradient.dec", at: "write(" });
  expect(await transform.go("continue")).toBe("breakpoint");
  expect(await transform.line()).toMatch(/^decode: /);

  const model = await launch("project/residue.cfg", { ...inProject, stopAtOffset: picture.start + 10 });
  await model.start();
  expect(await model.evaluate("$offset")).toBe(String(picture.start + 10));
  await expect(model.send("fxlab/goToOffset", { offset: 0 })).rejects.toThrow("does not give byte 0");
});

test("EasyLogic has its records, strings, includes and expressions", async ({ launch }) => {
  const dap = await launch("easylogic/fuel.cpp");
  await dap.breakAt({ at: "TagWriteValue", condition: "litres < 100" });
  expect(await dap.start()).toBe("breakpoint");
  const { level, litres } = await dap.open("Locals");
  expect(Number(litres)).toBe(Math.floor((level * 400) / 1000));
  expect(await dap.evaluate("litres * FULL_SCALE")).toBe(String(litres * 1000));
  await dap.go("stepOut");
  expect(await dap.open(["Locals", "frame"])).toMatchObject({ ".isSound": "1" });
  const printed = dap.output;
  await dap.go("reverseContinue");
  expect([await dap.line(), dap.output]).toEqual(["report: TagWriteValue(TAG_LITRES, litres)", printed]);
  await dap.breakAt();
  expect(await dap.go("continue")).toBe("ended");
  expect(dap.output).toContain("the sensor fell silent");
});

test("what cannot be debugged is refused with its cause", async ({ launch, workspace }) => {
  workspace.write("broken.cfg", WORDS.replace("word = 0", "wrd = 0"));
  await expect(launch("broken.cfg", ON_WORDS)).rejects.toThrow(/broken.cfg:12:13: .*`wrd`/);
  await expect(launch("words.cfg", { sample: "gone.txt" })).rejects.toThrow("gone.txt");
  await expect(launch("gone.cfg", ON_WORDS)).rejects.toThrow("gone.cfg");
  await expect(launch("words.cfg", { ...ON_WORDS, stopAtOffset: 23 })).rejects.toThrow("there is no byte 23");
  await expect(launch("project/project.pxv")).rejects.toThrow("debug one of its scripts");
  await expect(launch("fixscript/inventory.fix")).rejects.toThrow("has no debugger");
});

test("the adapter ends with its connection, even in the middle of a run", async ({ workspace }) => {
  workspace.write("long.txt", "a long sample ".repeat(5_000_000));
  const frame = (command, args) => {
    const body = JSON.stringify({ seq: 1, type: "request", command, arguments: args });
    return `Content-Length: ${body.length}\r\n\r\n${body}`;
  };
  const statusAfter = async (input) => {
    const adapter = spawn(process.env.FXLAB, ["dap"], { cwd: workspace.root, stdio: ["pipe", "ignore", "ignore"] });
    adapter.stdin.end(input);
    return (await once(adapter, "exit"))[0];
  };
  const launch = frame("launch", { program: "text.cfg", sample: "long.txt" });
  expect(await statusAfter(launch + frame("configurationDone", {}))).toBe(0);
  expect(await statusAfter("Content-Length: 3\r\n\r\nabc")).toBe(1);
});
