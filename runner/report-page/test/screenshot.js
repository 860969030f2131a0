// Makes the pictures in the docs.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, execute, launch } from "./support.js";

const folder = mkdtempSync(join(tmpdir(), "fxlab-screenshot-"));
const browser = await launch();
try {
  const file = join(folder, "report.html");
  execute(join(ROOT, "examples"), "run", "mixing.cfg", "samples/ferry.txt", "--report", file);
  const page = await browser.newPage({ viewport: { width: 1100, height: 800 }, colorScheme: "light" });
  await page.goto(pathToFileURL(file).href);
  // A picture of the full page would resize the window, and so end the hover.
  await page.setViewportSize({ width: 1100, height: Math.floor((await page.locator("footer").boundingBox()).y) });
  await page.locator(".plot .area").click({ position: { x: 40, y: 50 } });
  await page.locator(".row:nth-child(7) .cell").last().hover();
  await page.locator(".tooltip").waitFor();
  await page.screenshot({ path: join(ROOT, "docs/images/report.png") });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
