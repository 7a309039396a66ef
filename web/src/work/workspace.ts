// All that a user has made, in the form that is stored and that a link carries.
//
// Every later release must read version 1, of which `tests/stored` has samples. A reader ignores fields that it
// does not know and fills in those that are missing, so only a change of meaning needs a new version.

import {
  type LessonPosition,
  type SourceFile,
  STRATEGIES,
  type Strategy,
  VIEW_COMMANDS,
  type ViewSubject,
} from "../core/protocol.ts";

export const VERSION = 1;

export const PANES = ["editor", "prompt", "viewer"] as const;
export type Pane = (typeof PANES)[number];

export interface SavedSession {
  script: string;
  /** `before` is the script of the session as the lesson found it. */
  lesson: (LessonPosition & { before: string }) | null;
}

export interface ViewState extends ViewSubject {
  strategies: Strategy[];
  position: number;
  withHeap: boolean;
}

export interface Workspace {
  version: typeof VERSION;
  /** At least one, and no two of one name. */
  files: SourceFile[];
  activeFile: string;
  history: string[];
  /** `null` until something has run, and then the active file is run on opening. */
  session: SavedSession | null;
  view: ViewState;
  /** Those that are open, the last used first. */
  panes: Pane[];
}

type Fields = Record<string, unknown>;

function fields(value: unknown): Fields {
  return typeof value === "object" && value !== null ? (value as Fields) : {};
}

function list(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function text(value: unknown): string {
  return typeof value === "string" ? value : "";
}

function count(value: unknown): number {
  return typeof value === "number" && value >= 0 && value < 2 ** 31 ? Math.floor(value) : 0;
}

/** The members of `value` that are among `choices`, each once, or else `usual`. */
function chosen<T>(value: unknown, choices: readonly T[], usual: readonly T[]): T[] {
  const known = [...new Set(list(value))].filter((each): each is T => choices.includes(each as T));
  return known.length > 0 ? known : [...usual];
}

/** A name that is one line, with no folder. */
export function plainName(name: string): string {
  const plain = name.replace(/[\p{Cc}/\\]|^[~.]+/gu, "_").trim();
  return plain.slice(-100) || "program.repl";
}

/** `name`, or else `name` with the first number that makes it differ from those of `files`. */
export function unusedName(name: string, files: SourceFile[]): string {
  const taken = new Set(files.map((file) => file.name));
  let candidate = name;
  for (let number = 2; taken.has(candidate); number += 1) {
    candidate = name.replace(/(\.[^.]*)?$/, (extension) => `-${number}${extension}`);
  }
  return candidate;
}

function readSession(value: unknown): SavedSession | null {
  if (!value) return null;
  const { script, lesson } = fields(value);
  const { name, items, before } = fields(lesson);
  return {
    script: text(script),
    lesson: lesson ? { name: text(name), items: count(items), before: text(before) } : null,
  };
}

function readView(value: unknown): ViewState {
  const { command, expression, strategies, position, withHeap } = fields(value);
  const wanted = chosen(strategies, STRATEGIES, STRATEGIES);
  return {
    command: VIEW_COMMANDS.find((each) => each === command) ?? "explain",
    expression: text(expression),
    strategies: STRATEGIES.filter((strategy) => wanted.includes(strategy)),
    position: count(position),
    withHeap: withHeap !== false,
  };
}

/** Throws an error that says why, if `json` is no workspace. */
export function readWorkspace(json: string): Workspace {
  const stored = fields(JSON.parse(json));
  if (stored.version !== VERSION) throw new Error("it was made by another version of this page");
  const files: SourceFile[] = [];
  for (const file of list(stored.files).map(fields)) {
    files.push({ name: unusedName(plainName(text(file.name)), files), text: text(file.text) });
  }
  const active = files.find((file) => file.name === stored.activeFile) ?? files[0];
  if (!active) throw new Error("it holds no program");
  return {
    version: VERSION,
    files,
    activeFile: active.name,
    history: list(stored.history).map(text),
    session: readSession(stored.session),
    view: readView(stored.view),
    panes: chosen(stored.panes, PANES, ["prompt", "editor"]),
  };
}
