// The values of variables, at the ends of the lines that use them.

import * as vscode from "vscode";

interface Reference {
  name: string;
  /** It is 0 for what cannot be opened, such as a number. */
  variablesReference: number;
}

/** VS Code's own lookup would also search the other scopes, and take the sample's `offset` for a global's. */
const SCOPES = ["Globals", "Locals"];
/** Comments and literals come first, so that no name is found inside them. */
const TOKEN = /\/\/.*|\/\*.*?(?:\*\/|$)|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\.?\w+/g;

/** Covers the stopped function, up to the line that runs next. */
export async function provideInlineValues(
  document: vscode.TextDocument,
  inSight: vscode.Range,
  { frameId, stoppedLocation }: vscode.InlineValueContext,
): Promise<vscode.InlineValueText[]> {
  const session = vscode.debug.activeDebugSession;
  if (session?.type !== "fxlab") return [];
  const [values, start] = await Promise.all([numbers(session, frameId), startOfFunction(document, stoppedLocation)]);
  const shown: vscode.InlineValueText[] = [];
  for (let number = Math.max(start, inSight.start.line); number <= stoppedLocation.start.line; number++) {
    const line = document.lineAt(number);
    const names = [...new Set(line.text.match(TOKEN))].filter((name) => values.has(name));
    const text = names.map((name) => `${name} = ${values.get(name) ?? ""}`).join(", ");
    if (text) shown.push(new vscode.InlineValueText(line.range, text));
  }
  return shown;
}

/** A local hides a global of the same name. */
async function numbers(session: vscode.DebugSession, frameId: number): Promise<Map<string, string>> {
  const values = new Map<string, string>();
  const { scopes } = (await session.customRequest("scopes", { frameId })) as { scopes: Reference[] };
  for (const { variablesReference } of SCOPES.flatMap((name) => scopes.filter((scope) => scope.name === name))) {
    const answer: unknown = await session.customRequest("variables", { variablesReference });
    for (const variable of (answer as { variables: (Reference & { value: string })[] }).variables) {
      if (variable.variablesReference === 0) values.set(variable.name, variable.value);
      else values.delete(variable.name);
    }
  }
  return values;
}

async function startOfFunction(document: vscode.TextDocument, { start }: vscode.Range): Promise<number> {
  const command = "vscode.executeDocumentSymbolProvider";
  const symbols = await vscode.commands.executeCommand<vscode.DocumentSymbol[] | undefined>(command, document.uri);
  return (symbols?.find((symbol) => symbol.range.contains(start))?.range.start ?? start).line;
}
