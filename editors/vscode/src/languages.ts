import * as path from "node:path";
import type * as vscode from "vscode";

/** Each language id, with those of its extensions that other tools use too. */
const SHARED_EXTENSIONS: Record<string, string[]> = {
  fx: [".cfg", ".det", ".enc", ".dec"],
  pxv: [],
  fxscript: [".fx", ".fxt"],
  "standard-fx": [".fx"],
  easylogic: [".p", ".cpp", ".h", ".inc"],
  fixscript: [".fix"],
};

export const LANGUAGE_IDS = Object.keys(SHARED_EXTENSIONS);

/** These run on a sample. */
export const COMPRESSION_IDS = ["fx", "pxv"];

/** These print, and need no sample. */
export const PROGRAM_IDS = LANGUAGE_IDS.filter((id) => !COMPRESSION_IDS.includes(id));

export const DEBUGGABLE_IDS = ["fx", "easylogic"];

/** Other schemes, such as a diff's `git:`, would put a second text under one path. */
const SCHEMES = ["file", "untitled"];

export const DOCUMENT_SELECTOR = LANGUAGE_IDS.flatMap((language) => SCHEMES.map((scheme) => ({ language, scheme })));

export function isOurs(document: vscode.TextDocument): boolean {
  return LANGUAGE_IDS.includes(document.languageId) && SCHEMES.includes(document.uri.scheme);
}

export function hasSharedExtension(file: vscode.Uri, ids = LANGUAGE_IDS): boolean {
  return ids.some((id) => SHARED_EXTENSIONS[id]?.includes(path.extname(file.path).toLowerCase()));
}
