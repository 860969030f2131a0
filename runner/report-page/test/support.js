// Makes reports with the real binary, and opens them in Chromium.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

/** Gives the command's JSON. */
export function execute(folder, ...words) {
  const binary = process.env.FXLAB;
  if (!binary) throw new Error("set FXLAB to the fxlab binary");
  return JSON.parse(execFileSync(resolve(binary), [...words, "--json"], { cwd: folder, maxBuffer: 1 << 28 }));
}

export function launch() {
  const names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
  const places = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => names.map((it) => join(folder, it)));
  const executablePath = places.find((place) => existsSync(place));
  if (!executablePath) throw new Error(`none of ${names.join(", ")} is on PATH`);
  const quiet = ["gpu", "quic", "background-networking", "component-update", "sync"].map((it) => `--disable-${it}`);
  return chromium.launch({ executablePath, args: ["--no-first-run", ...quiet] });
}
