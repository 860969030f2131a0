import { existsSync } from "node:fs";
import * as path from "node:path";
import * as vscode from "vscode";

/** The extensions of the files in `templates/` that each kind consists of. */
const PARTS = {
  model: [".cfg"],
  detector: [".det"],
  transform: [".enc", ".dec"],
} as const;

const STARTER_FILES = ["model.cfg", "sample.txt", "fxlab.toml"] as const;

type Kind = keyof typeof PARTS;

/** Creates a script that runs as it is, and opens it. No file is ever replaced. */
export async function createFromTemplate(extension: vscode.Uri, kind: Kind): Promise<void> {
  const folder = currentFolder() ?? (await askForFolder(kind));
  if (!folder) return;
  const name = await vscode.window.showInputBox({
    title: `New FX ${kind}`,
    prompt: `Creates ${PARTS[kind].map((part) => `NAME${part}`).join(" and ")} in ${path.basename(folder.fsPath)}.`,
    value: kind,
    validateInput: (name) => objection(folder, kind, name),
  });
  if (name === undefined) return;

  const files = filesOf(folder, kind, name);
  const edit = new vscode.WorkspaceEdit();
  for (const file of files) {
    const template = vscode.Uri.joinPath(extension, "templates", kind + path.extname(file.path));
    edit.createFile(file, { contents: await vscode.workspace.fs.readFile(template) });
  }
  if (!(await vscode.workspace.applyEdit(edit))) throw new Error(`fxlab cannot create a file in ${folder.fsPath}.`);
  for (const file of files.reverse()) await vscode.window.showTextDocument(file, { preview: false });
}

/** Fills a folder with a model, a sample and settings that join the two, and opens the model. No file is replaced. */
export async function createStarter(extension: vscode.Uri): Promise<void> {
  const workspace = vscode.workspace.workspaceFolders?.[0]?.uri;
  const folder = workspace ?? (await askForFolder("model"));
  if (!folder) return;
  for (const name of STARTER_FILES) {
    const file = vscode.Uri.joinPath(folder, name);
    if (existsSync(file.fsPath)) continue;
    const template = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extension, "templates", name));
    await vscode.workspace.fs.writeFile(file, template);
  }
  await vscode.window.showTextDocument(vscode.Uri.joinPath(folder, STARTER_FILES[0]), { preview: false });
}

function currentFolder(): vscode.Uri | undefined {
  const active = vscode.window.activeTextEditor?.document.uri;
  return active?.scheme === "file" ? vscode.Uri.joinPath(active, "..") : vscode.workspace.workspaceFolders?.[0]?.uri;
}

async function askForFolder(kind: Kind): Promise<vscode.Uri | undefined> {
  const title = `Folder for the new ${kind}`;
  return (await vscode.window.showOpenDialog({ title, canSelectFiles: false, canSelectFolders: true }))?.[0];
}

function filesOf(folder: vscode.Uri, kind: Kind, name: string): vscode.Uri[] {
  const stem = PARTS[kind].some((part) => name.toLowerCase().endsWith(part)) ? path.parse(name).name : name;
  return PARTS[kind].map((part) => vscode.Uri.joinPath(folder, stem + part));
}

function objection(folder: vscode.Uri, kind: Kind, name: string): string | undefined {
  if (!name) return "Type a name.";
  if (/\s/.test(name)) return "A project file cannot name a script with a space in its name.";
  if (/[\\/:*?"<>|]/.test(name)) return 'A name cannot hold any of \\ / : * ? " < > |';
  const taken = filesOf(folder, kind, name).find((file) => existsSync(file.fsPath));
  return taken && `${path.basename(taken.fsPath)} already exists.`;
}
