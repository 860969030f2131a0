import assert from "node:assert/strict";
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { ROOT, execute, launch } from "./support.js";

const folder = realpathSync(mkdtempSync(join(tmpdir(), "fxlab-page-")));
const example = (name) => join(ROOT, "examples", name);
let browser, page, complaints;

function write(name, content) {
  writeFileSync(join(folder, name), content);
  return name;
}

/** Its first `vmi` is on line 4. */
function model(name, ...components) {
  const head =
    "int block(int info, int reserved) { return 0; }\nint update(int y, int c0, int bpos, int c4) { return 0; }";
  return write(name, `${head}\nint main() {\n${components.map((it) => `  vmi(${it});\n`).join("")}  return 0;\n}\n`);
}

/** In `ZEROS`, a 1 bit costs 2 bits and a 0 bit 0.415. `ONES` is the other way round. */
const [ZEROS, ONES] = [model("zeros.cfg", "ST, 0, 64, 0, -1, 0"), model("ones.cfg", "ST, 0, 192, 0, -1, 0")];

/** Opens the report of a run, and gives the run's JSON. */
async function open(words, { prepare, width = 1200, command = "run" } = {}) {
  const result = execute(folder, command, ...words, "--report", "report.html");
  const address = pathToFileURL(join(folder, "report.html")).href;
  page = await browser.newPage({ viewport: { width, height: 1600 }, colorScheme: "light" });
  page.setDefaultTimeout(120_000);
  complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.stack));
  page.on("request", (request) => request.url() === address || complaints.push(`asks for ${request.url()}`));
  if (prepare) await page.addInitScript(prepare);
  await page.goto(address);
  assert.deepEqual(complaints, []);
  await settle();
  return result;
}

/** Scrolling and resizing take effect with the next frame. */
const settle = () =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
const cell = (offset) => page.locator(`.cell[data-offset="${offset}"]`).first();
const words = async (selector) =>
  (await page.locator(selector).allInnerTexts()).map((it) => it.replace(/\s+/g, " ").trim());
const colourOf = (locator) => locator.evaluate((it) => getComputedStyle(it).backgroundColor.match(/\d+/g).map(Number));
const lightness = ([red, green, blue]) => 0.2126 * red + 0.7152 * green + 0.0722 * blue;
const grouped = (number) => number.toLocaleString("en-US");

async function press(name) {
  await page.getByRole("button", { name, exact: true }).first().click();
  await settle();
}

async function tipAt(locator, position) {
  await settle();
  await locator.hover({ position });
  return (await words(".tooltip:visible"))[0];
}

async function clickPlot(fraction) {
  const plot = page.getByRole("slider");
  await plot.click({ position: { x: fraction * (await plot.boundingBox()).width, y: 20 } });
  await settle();
  return Number(await plot.getAttribute("aria-valuenow"));
}

before(async () => (browser = await launch()));

afterEach(async () => {
  await page?.close();
  assert.deepEqual(complaints, []);
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

test("pointing at a byte gives its offset and cost, as text and as hex", async () => {
  await open([ZEROS, write("sample", "a eé\nw")]);
  assert.deepEqual(await page.locator(".row").allTextContents(), ["0a eé↵", "6w"]);
  assert.equal(await tipAt(cell(2)), "Offset 2 (0x2) value 0x65 cost 9.66 bits");
  assert.equal(await tipAt(cell(3)), "Offset 3 (0x3) value 0xc3 a9 cost 19.32 bits");
  await press("Hex");
  assert.deepEqual(await words(".digits .cell"), ["61", "20", "65", "c3", "a9", "0a", "77"]);
  assert.equal(await tipAt(cell(6)), "Offset 6 (0x6) value 0x77 cost 12.83 bits");
});

test("lightness alone orders the costs, in the system's theme and in VS Code's", async () => {
  await open([ZEROS, write("sample", Buffer.from([0, 0, 1, 3, 7, 15, 31]))]);
  const directions = async () => {
    await settle();
    const levels = await Promise.all([1, 2, 3, 4, 5, 6].map(async (at) => lightness(await colourOf(cell(at)))));
    const steps = levels.slice(1).map((level, nth) => (level > levels[nth] ? "lighter" : "darker"));
    return [lightness(await colourOf(page.locator("body"))) > 128 ? "light" : "dark", ...new Set(steps)];
  };
  assert.deepEqual(await directions(), ["light", "darker"]);
  await page.emulateMedia({ colorScheme: "dark" });
  assert.deepEqual(await directions(), ["dark", "lighter"]);
  await page.evaluate(() => (document.body.className = "vscode-light"));
  assert.deepEqual(await directions(), ["light", "darker"]);
  await page.emulateMedia({ colorScheme: "light" });
  await page.evaluate(() => (document.body.className = "vscode-dark"));
  assert.deepEqual(await directions(), ["dark", "lighter"]);
  assert.deepEqual(await words(".legend"), ["cheap 0 6 12+ costly, in bits per byte"]);
});

test("the plot, its keys and the costliest span lead to their bytes", async () => {
  await open([ZEROS, write("sample", `${" @".repeat(15_000)}${"w".repeat(32)}${" @".repeat(5_000)}`)]);
  const top = await clickPlot(0.5);
  assert.ok(19_000 < top && top <= 20_016, `${top}`);
  await page.keyboard.press("End");
  assert.ok(await cell(40_031).isVisible());
  await page.locator(".spans button").first().click();
  assert.equal((await words(".cell.marked")).join(""), "w".repeat(32));
});

test("bytes and names stay text, and the policy lets no other code run", async () => {
  const markup = "</script><!--<img src=x onerror=console.log(1)>";
  // Windows allows no `<` in a name.
  const name = process.platform === "win32" ? "&lt;{script}" : "<!--<script><b>&lt;{script}";
  await open([model(`${name}.cfg`, "ST, 0, 64, 0, -1, 0"), write(name, `${markup}\u202e`)]);
  assert.deepEqual(await words("h1"), [`${name}.cfg on ${name}`]);
  assert.equal((await page.locator(".cell").allTextContents()).join(""), `${markup}···`);
  assert.equal(await page.locator("img").count(), 0);
  const refused = await page.evaluate(() => {
    document.body.append(Object.assign(document.createElement("script"), { text: "document.title = 'ran'" }));
    return document.title !== "ran";
  });
  assert.ok(refused);
  await settle();
  assert.match(complaints.pop(), /Content Security Policy/);
});

test("a row width gives a picture", async () => {
  const pixels = Buffer.alloc(40 * 30);
  pixels[20 * 40 + 10] = 0xff;
  await open([ZEROS, write("sample", pixels), "--info", "40"]);
  const heat = page.locator("canvas.heat");
  const { width, height } = await heat.boundingBox();
  const tip = await tipAt(heat, { x: (10.5 / 40) * width, y: (20.5 / 30) * height });
  assert.equal(tip, "Offset 810 (0x32a) x, y 10, 20 value 0xff cost 16.00 bits");
  const pair = await heat.evaluate((it) => [...it.getContext("2d").getImageData(9, 20, 2, 1).data]);
  assert.ok(lightness(pair) > lightness(pair.slice(4)) + 100);
});

test("a colour picture is recognised, and can be taken as bytes", async () => {
  await open([ZEROS, write("sample", Buffer.alloc(60 * 10, Buffer.from([200, 90, 10]))), "--info", "60"]);
  assert.equal(await page.locator("canvas.heat").getAttribute("width"), "20");
  await press("8");
  assert.equal(await page.locator("canvas.heat").getAttribute("width"), "60");
});

test("a comparison shows who wins where", async () => {
  await open([ZEROS, write("sample", `${"@".repeat(64)}${"w".repeat(40)}`), "--compare", ONES]);
  const [[red, , blue], [otherRed, , otherBlue]] = [await colourOf(cell(5)), await colourOf(cell(70))];
  assert.ok(blue > red && otherRed > otherBlue);
  assert.match(await tipAt(cell(5)), /zeros.cfg 4.9\d bits ones.cfg 14.4\d bits difference −9.51 bits$/);
  assert.deepEqual(await words(".spans h3"), ["Where zeros.cfg wins", "Where zeros.cfg loses"]);
  assert.match((await words(".spans li:first-child")).join(" | "), /−9.51 @+ \| .* \+6.34 w+$/);
  await press("ones.cfg");
  assert.ok(lightness(await colourOf(cell(5))) < lightness(await colourOf(cell(70))));
  await page.locator(".models").getByRole("button", { name: "ones.cfg" }).click();
  assert.match(await tipAt(page.locator(".chip")), /value 192/);
});

test("a stage that does harm is pointed out", async () => {
  const harmful = model("harmful.cfg", "ST, 0, 64, 0, -1, 0", "ST, 1, 192, 0, -1, 0", "AVG, 0, 0, 0, 1 << 8, 0");
  await open([harmful, write("sample", Buffer.alloc(1000))]);
  assert.deepEqual(await words(".slots tbody tr"), [
    "0 ST 0 constant 419 3.352 best",
    "1 ST 1 constant 2,004 16.032 +378.3%",
    "2 output AVG 0 weighted average 1,004 8.032 +139.6% +585 against slot 0",
  ]);
  assert.match((await words(".slots .notice"))[0], /^Slot 0 would make a better output than slot 2/);
});

test("the wiring shows circles and dead ends, and a click asks VS Code for the line", async () => {
  const components = [
    "ST, 0, 64, 0, 0, 0",
    "MM, 0, 0, 0, 0, 0",
    "MX, 0, 0, 1, 0, 0",
    "ST, 1, 9, 0, -1, 0",
    "APM1, 0, 1, 7, 0, 0",
  ];
  const prepare = () => (window.acquireVsCodeApi = () => ({ postMessage: (message) => (window.posted = message) }));
  await open([model("circle.cfg", ...components), write("sample", "abc")], { prepare });
  assert.deepEqual(await words(".group .chip b"), ["ST 0", "MM 0"]);
  assert.deepEqual(await words(".unheard b"), ["ST 1"]);
  assert.deepEqual(await words(".output b"), ["APM1 0"]);
  assert.deepEqual([await page.locator(".edges path").count(), await page.locator(".feedback").count()], [3, 1]);
  await page.locator(".chip", { hasText: "MX 0" }).click();
  const message = await page.evaluate(() => window.posted);
  assert.deepEqual(message, { type: "reveal", path: join(folder, "circle.cfg"), line: 6, column: 3 });
});

test("in a narrow panel no boxes overlap, and nothing scrolls sideways", async () => {
  await open([example("text.cfg"), write("sample", "abc")], { width: 480 });
  const boxes = await page.locator(".chip").evaluateAll((all) => all.map((it) => it.getBoundingClientRect().toJSON()));
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  assert.ok(boxes.length > 10 && !boxes.some((a) => boxes.some((b) => overlap(a, b))));
  const cutOff = (all) => all.filter((part) => part.scrollWidth > part.clientWidth).map((part) => part.className);
  assert.deepEqual(await page.locator("html, .table, .scroller").evaluateAll(cutOff), []);
});

test("a project's blocks lead to their streams", async () => {
  const { blocks, streams, compressed_bytes } = await open([
    example("project/project.pxv"),
    example("samples/survey.bin"),
  ]);
  assert.equal((await words("header strong"))[0], grouped(compressed_bytes));
  const sizes = await words(".project > .table td:nth-child(4)");
  assert.deepEqual(
    sizes,
    streams.map((it) => grouped(it.compressed_bytes)),
  );
  assert.deepEqual(await words(".stream-title"), ["Stream 1: residue.cfg"]);
  assert.ok(await page.locator("canvas.heat").isVisible());
  await page.locator(".blocks tbody tr").nth(2).click();
  assert.deepEqual(await words(".stream-title"), ["Stream 0: prose.cfg"]);
  const place = `^Offset ${grouped(blocks[0].length)} .* At ${grouped(blocks[2].start)} of the sample`;
  assert.match(await tipAt(page.locator(".cell.marked").first()), new RegExp(place));
});

test("a long sample says that it is aggregated, and draws only what is in sight", async () => {
  await open([ZEROS, write("sample", Buffer.alloc(3_000_000, "some words "))]);
  assert.match((await words(".explorer .notice"))[0], /of the 3,000,000 bytes.* aggregated over every byte/);
  const top = await clickPlot(0.75);
  assert.ok(Math.abs(top - 2_250_000) < 30_000, `${top}`);
  assert.ok((await page.locator(".row").count()) < 30);
  await page.locator(".listing").evaluate((it) => (it.scrollTop = it.scrollHeight));
  await settle();
  assert.match((await words(".row")).at(-1), /^[\d,]+ bytes left out$/);
});

for (const script of [ZEROS, example("project/project.pxv")]) {
  test(`an empty sample gives a page for a ${script === ZEROS ? "model" : "project"}`, async () => {
    await open([script, write("sample", "")]);
    assert.deepEqual(await words(".notice"), ["The sample is empty."]);
    assert.doesNotMatch((await words("main"))[0], /NaN|undefined|Infinity/);
  });
}

test("the contexts are listed by their worth, the least first", async () => {
  const data = [example("mixing.cfg"), example("samples/ferry.txt"), "--first", "3000"];
  const { contexts, components } = await open(data, { command: "worth" });
  const figures = async () => (await words(".worth tbody td:nth-child(5)")).map((it) => Number(it.replace("−", "-")));
  const sorted = (list) => list.map((it) => it.worth_bytes).toSorted((a, b) => a - b);
  assert.deepEqual(await figures(), sorted(contexts));
  assert.ok((await words(".worth code")).includes("vmx(CM, 0, c4 & 0xffff)"));
  await press("Components");
  assert.deepEqual(await figures(), sorted(components));
});
