// VS Code as a user sees and works it: by keys, clicks and what is on the screen.

import { expect } from "@playwright/test";

/** How long one try gets, of a step that is repeated until the workbench is ready for it. */
const BRIEFLY = { timeout: 5000 };
const PATIENTLY = { timeout: 120_000 };

export class Workbench {
  constructor(page) {
    this.page = page;
    this.keyboard = page.keyboard;
    this.editor = page.locator(".editor-group-container.active .editor-instance > .monaco-editor");
    this.text = this.editor.locator(".view-lines").first();
    this.errors = this.editor.locator(".squiggly-error");
    this.lenses = this.editor.locator(".codelens-decoration > *");
    this.tab = page.locator(".editor-group-container.active .tab.active");
    this.picker = page.locator(".quick-input-widget");
    this.output = page.locator(".output-view .view-lines");
    this.language = page.locator('[id="status.editor.mode"]');
    this.cursor = page.locator('[id="status.editor.selection"]');
    this.problems = page.locator('[id="status.problems"]');
    this.sample = page.locator('[id="fxlab.fxlab.sample"]');
    this.options = page.locator('[id="fxlab.fxlab.options"]');
    this.runs = page.getByRole("tree", { name: "fxlab Runs" }).getByRole("treeitem");
    this.scopes = page.locator(".token-inspect-widget");
    this.stackFrames = page.locator(".debug-call-stack .stack-frame");
    this.variables = page.locator(".debug-variables .monaco-list-row");
    this.notifications = page.locator(".notification-toast");
    this.report = page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  async ready() {
    await expect(this.page.locator(".explorer-folders-view")).toBeVisible();
  }

  /** Types into Quick Open and takes the row. A file or a command may not be listed at the first try. */
  async quickOpen(query, label) {
    await expect(async () => {
      await this.keyboard.press("Escape");
      await this.keyboard.press("F1");
      await this.picker.locator("input").fill(query, BRIEFLY);
      await this.row(label).click(BRIEFLY);
    }).toPass(PATIENTLY);
  }

  row(label) {
    return this.picker.locator(".monaco-list-row", { hasText: label }).first();
  }

  async command(title) {
    await this.quickOpen(`>${title}`, title);
  }

  async open(file, language = "FX") {
    const name = file.split("/").at(-1);
    await this.quickOpen(file, name);
    await expect(this.tab).toContainText(name);
    await expect(this.language).toHaveText(language);
  }

  async setLanguage(name) {
    await this.command("Change Language Mode");
    const input = this.picker.getByPlaceholder("Select Language Mode");
    await input.fill(name);
    await this.row(new RegExp(`^\\W*${name}\\s*\\(`)).click();
    await expect(this.language).toHaveText(name);
  }

  /** Puts the cursor on the first character of `needle` in the open file, whose text is `source`. */
  async goTo(source, needle) {
    expect(source).toContain(needle);
    const lines = source.slice(0, source.indexOf(needle)).split("\n");
    const [line, column] = [lines.length, lines.at(-1).length + 1];
    await this.quickOpen(`:${line}:${column}`, `line ${line}`);
    await expect(this.cursor).toHaveText(`Ln ${line}, Col ${column}`);
  }

  async hover(expected) {
    const hover = this.page.locator(".monaco-hover", { hasText: expected });
    await expect(async () => {
      await this.command("Show or Focus Hover");
      await expect(hover).toBeVisible(BRIEFLY);
    }).toPass(PATIENTLY);
  }

  async quickFix(title) {
    const fix = this.page.locator(".action-widget .monaco-list-row.focused", { hasText: title });
    await expect(async () => {
      await this.keyboard.press("Escape");
      await this.keyboard.press("Control+.");
      await expect(fix).toBeVisible(BRIEFLY);
    }).toPass(PATIENTLY);
    await this.keyboard.press("Enter");
  }

  async save() {
    await expect(this.tab).toHaveClass(/dirty/);
    await this.keyboard.press("Control+s");
    await expect(this.tab).not.toHaveClass(/dirty/);
  }

  lens(text) {
    return this.lenses.filter({ hasText: text });
  }

  async clickLens(text) {
    await this.editor.locator(".codelens-decoration > a", { hasText: text }).click();
  }

  variable(name) {
    return this.variables.filter({ has: this.page.getByText(new RegExp(`^${name}( =)?$`)) }).first();
  }

  /** Opens a scope or a variable in the debugger's view. */
  async expand(name) {
    await expect(async () => {
      const row = this.variable(name);
      if ((await row.getAttribute("aria-expanded")) !== "true") await row.locator(".monaco-tl-twistie").click(BRIEFLY);
      await expect(row).toHaveAttribute("aria-expanded", "true", BRIEFLY);
    }).toPass(PATIENTLY);
  }

  notification(text) {
    return this.notifications.filter({ hasText: text });
  }
}
