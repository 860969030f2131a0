import * as path from "node:path";
import * as vscode from "vscode";

import { change, count } from "./format";
import type { Offers } from "./offers";
import type { Row, Run } from "./protocol";

const VIEW = "fxlab.runs";
const MAX_RUNS = 50;
const HAS_BEEN_SHOWN = "hasShownRuns";

interface RunNode {
  /** Counts the runs of this window from 1. */
  number: number;
  time: Date;
  run: Run;
}

export class SampleNode {
  constructor(
    readonly parent: RunNode,
    readonly row: Row,
  ) {}

  get script(): vscode.Uri {
    return vscode.Uri.parse(this.parent.run.uri);
  }
}

type Node = RunNode | SampleNode;

/** The view of the runs, the newest first, with a row for each sample and its change against the baseline. */
export class Runs implements vscode.TreeDataProvider<Node>, vscode.Disposable {
  private runs: RunNode[] = [];
  private total = 0;
  private readonly changed = new vscode.EventEmitter<undefined>();

  readonly onDidChangeTreeData = this.changed.event;

  private readonly view = vscode.window.createTreeView(VIEW, { treeDataProvider: this });

  constructor(
    private readonly offers: Offers,
    private readonly memory: vscode.Memento,
  ) {}

  /**
   * Comes into sight when runs begin to have more rows than a lens has room for, and for a workspace's first run,
   * since the view starts out folded. It does not take the cursor.
   */
  async add(run: Run): Promise<void> {
    if (run.rows.length === 0) return;
    const isFirstTable = run.rows.length > 1 && (this.runs[0]?.run.rows.length ?? 0) <= 1;
    const node = { number: ++this.total, time: new Date(), run };
    this.runs = [node, ...this.runs].slice(0, MAX_RUNS);
    this.changed.fire(undefined);
    await vscode.commands.executeCommand("setContext", "fxlab.hasRuns", true);
    if (!isFirstTable && this.memory.get(HAS_BEEN_SHOWN)) return;
    await this.memory.update(HAS_BEEN_SHOWN, true);
    await vscode.commands.executeCommand(`${VIEW}.focus`, { preserveFocus: true });
  }

  clear(): void {
    this.runs = [];
    this.changed.fire(undefined);
  }

  getChildren(node?: Node): Node[] {
    if (!node) return this.runs;
    return node instanceof SampleNode ? [] : node.run.rows.map((row) => new SampleNode(node, row));
  }

  getTreeItem(node: Node): vscode.TreeItem {
    return node instanceof SampleNode ? this.sampleItem(node) : this.runItem(node);
  }

  dispose(): void {
    this.view.dispose();
  }

  private runItem({ number, time, run }: RunNode): vscode.TreeItem {
    const name = path.basename(vscode.Uri.parse(run.uri).fsPath);
    const total: Figures = {
      success: run.success,
      size: sum(run.rows.map((row) => row.size)),
      baselineSize: sum(run.rows.map((row) => row.baselineSize)),
      summary: run.summary,
    };
    const project = run.project && `in ${path.basename(run.project)}`;
    const baseline = total.baselineSize === undefined ? undefined : run.baseline && `against ${run.baseline}`;
    const isLatest = number === this.total;
    const item = new vscode.TreeItem(name, vscode.TreeItemCollapsibleState[isLatest ? "Expanded" : "Collapsed"]);
    // VS Code keeps an item open for as long as it keeps its id, so a new id folds a run that is no longer the latest.
    item.id = `${String(number)}${isLatest ? " latest" : ""}`;
    item.description = [describe(total), baseline, project].filter(Boolean).join(" · ");
    item.tooltip = [`${name}, ${time.toLocaleTimeString()}`, run.summary, project, baseline].filter(Boolean).join("\n");
    item.iconPath = icon(total);
    return item;
  }

  private sampleItem({ parent, row, script }: SampleNode): vscode.TreeItem {
    const item = new vscode.TreeItem(path.basename(row.sample));
    item.description = describe(row);
    item.tooltip = `${row.sample}, ${count(row.inputBytes, "byte")}\n${row.summary}`;
    item.iconPath = icon(row);
    // A report is of the script as it is now, which an older run may not be.
    const isCurrent = parent.number === this.total;
    item.contextValue = isCurrent && row.success && this.offers.has(script, "fxlab.report") ? "reportable" : undefined;
    item.command = { title: "Open the Script", command: "vscode.open", arguments: [script] };
    return item;
  }
}

type Figures = Pick<Row, "success" | "size" | "baselineSize" | "summary">;

/** The change comes first, since a narrow view cuts off the end. */
function describe({ success, size, baselineSize, summary }: Figures): string {
  if (!success || size === undefined) return summary;
  return (baselineSize === undefined ? "" : `${change(baselineSize, size)} · `) + count(size, "byte");
}

function icon({ success, size, baselineSize }: Figures): vscode.ThemeIcon {
  if (!success) return new vscode.ThemeIcon("error", new vscode.ThemeColor("errorForeground"));
  if (size === undefined || baselineSize === undefined) return new vscode.ThemeIcon("circle-small");
  if (size === baselineSize) return new vscode.ThemeIcon("dash");
  const [arrow, color] = size < baselineSize ? ["arrow-down", "charts.green"] : ["arrow-up", "charts.red"];
  return new vscode.ThemeIcon(arrow, new vscode.ThemeColor(color));
}

/** There is no total unless every row has its figure. */
function sum(figures: (number | undefined)[]): number | undefined {
  return figures.every((figure) => figure !== undefined) ? figures.reduce((total, next) => total + next, 0) : undefined;
}
