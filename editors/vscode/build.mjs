// Bundles the extension into out/, with the licences of the packages that went into it.

import { readdir, readFile, writeFile } from "node:fs/promises";
import { build } from "esbuild";

const { metafile } = await build({
  entryPoints: ["src/extension.ts"],
  outfile: "out/extension.js",
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  metafile: true,
});

const folders = Object.keys(metafile.inputs).flatMap(
  (input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? [],
);
const notices = [...new Set(folders)].sort().map(async (folder) => {
  const licence = (await readdir(folder)).find((name) => /^licen[cs]e/i.test(name));
  return `==== ${folder.split("node_modules/").at(-1)} ====\n\n${await readFile(`${folder}/${licence}`, "utf8")}`;
});
await writeFile("out/THIRD-PARTY.txt", (await Promise.all(notices)).join("\n"));
