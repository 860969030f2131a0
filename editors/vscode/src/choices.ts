import { existsSync } from "node:fs";
import * as vscode from "vscode";

import type { Baseline, ScriptOptions } from "./protocol";

const LAST_PICKED = "sample";

/** What the user has chosen for one script. Whatever is unset is left to the server and its lenses. */
export interface Chosen {
  /** Files or folders. */
  sample?: string | string[];
  /** False runs the script alone. */
  project?: string | false;
  /** A number of bytes, or a share such as "10%". */
  first?: number | string;
  info?: number;
  baseline?: Baseline;
}

/** Remembers each script's samples and options with the workspace. */
export class Choices {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();

  readonly onDidChange = this.changed.event;

  constructor(private readonly memory: vscode.Memento) {}

  get<Key extends keyof Chosen>(script: vscode.Uri, key: Key): Chosen[Key] {
    return this.memory.get(`${key}:${script.toString()}`);
  }

  async set<Key extends keyof Chosen>(script: vscode.Uri, key: Key, value: Chosen[Key]): Promise<void> {
    await this.memory.update(`${key}:${script.toString()}`, value);
    this.changed.fire(script);
  }

  samples(script: vscode.Uri): string[] {
    return [this.get(script, "sample") ?? []].flat();
  }

  /**
   * Lays the user's choices over the project that a lens offers.
   *
   * `keepsProject` is for a lens whose title says whether it runs in a project.
   */
  options(script: vscode.Uri, offeredProject: string | undefined, keepsProject: boolean): ScriptOptions {
    const [chosen, info] = [this.get(script, "project"), this.get(script, "info")];
    // A project gives each block its own `info`, so one from the user means a run without it.
    const isOverridden = !keepsProject && (chosen !== undefined || info !== undefined);
    const project = isOverridden ? chosen || undefined : offeredProject;
    const [sample, first] = [this.get(script, "sample"), this.get(script, "first")];
    return { sample, project, first, info: project === undefined ? info : undefined };
  }

  /** The sample that was last picked for any script. It serves when the server knows of none. */
  lastPicked(): string | string[] | undefined {
    const last = this.memory.get<string | string[]>(LAST_PICKED);
    return [last ?? []].flat().every(existsSync) ? last : undefined;
  }

  async setLastPicked(sample: string | string[]): Promise<void> {
    await this.memory.update(LAST_PICKED, sample);
  }
}
