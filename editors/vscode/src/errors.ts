import * as vscode from "vscode";

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A notification turns `[label](command:…)` into a link, and a file's name can spell that. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "]\u200b(");
}

/** `buttons` maps each label to the command that it runs, and that command's arguments. */
export function showError(message: string, buttons: Record<string, [string, ...unknown[]]> = {}): void {
  void vscode.window.showErrorMessage(withoutLinks(message), ...Object.keys(buttons)).then(async (label) => {
    const command = label && buttons[label];
    if (command) await vscode.commands.executeCommand(...command);
  });
}
