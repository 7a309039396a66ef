// Where work is kept. The user's own is in local storage. What a link opens is kept apart, for as long as
// its tab lives.

import EXAMPLE from "./example.repl";
import { isLink, readLink } from "./link.ts";
import { readWorkspace, unusedName, VERSION, type Workspace } from "./workspace.ts";

const OWN_KEY = "repl.workspace";

function example(): Workspace {
  // A phone has room for three strategies, or for their heaps.
  const withHeap = innerWidth >= 600;
  return readWorkspace(
    JSON.stringify({
      version: VERSION,
      files: [{ name: "example.repl", text: EXAMPLE }],
      view: { command: "step", expression: "(double (double 2 * 3))", withHeap },
    }),
  );
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export class Store {
  /** Even to name a storage throws where a browser forbids it, so it is asked for at each use. */
  private constructor(
    private readonly storage: () => Storage,
    private readonly key: string,
  ) {}

  static readonly own = new Store(() => localStorage, OWN_KEY);

  static forLink(fragment: string): Store {
    return new Store(() => sessionStorage, `repl.link${fragment}`);
  }

  /** What cannot be read is put aside under another key, so that saving does not destroy it. */
  load(warn: (words: string) => void): Workspace | null {
    try {
      const json = this.storage().getItem(this.key);
      try {
        return json === null ? null : readWorkspace(json);
      } catch (error) {
        const aside = `${this.key}.unreadable.${Date.now()}`;
        this.storage().removeItem(this.key);
        this.storage().setItem(aside, json ?? "");
        warn(
          `Your stored work cannot be read: ${reasonOf(error)}. It is kept in this browser's storage as ${aside}.`,
        );
        return null;
      }
    } catch {
      return null;
    }
  }

  /** Says whether it could. */
  save(workspace: Workspace): boolean {
    try {
      this.storage().setItem(this.key, JSON.stringify(workspace));
      return true;
    } catch {
      return false;
    }
  }

  onChangeInOtherTab(listener: (workspace: Workspace) => void): void {
    addEventListener("storage", (event: StorageEvent) => {
      const workspace = event.key === this.key ? this.load(() => {}) : null;
      if (workspace) listener(workspace);
    });
  }
}

export interface Opened {
  store: Store;
  workspace: Workspace;
}

export async function openWorkspace(fragment: string, warn: (words: string) => void): Promise<Opened> {
  if (isLink(fragment)) {
    try {
      const store = Store.forLink(fragment);
      return { store, workspace: store.load(warn) ?? (await readLink(fragment)) };
    } catch (error) {
      warn(`This link cannot be opened: ${reasonOf(error)}. Here is your own work.`);
    }
  }
  return { store: Store.own, workspace: Store.own.load(warn) ?? example() };
}

/** Adds the files of a link to the user's own, under new names where those are taken. Says whether it could. */
export function keepFiles(shared: Workspace): boolean {
  const own = Store.own.load(() => {}) ?? { ...shared, files: [] };
  for (const file of shared.files) {
    const isThere = own.files.some(({ name, text }) => name === file.name && text === file.text);
    const name = isThere ? file.name : unusedName(file.name, own.files);
    if (!isThere) own.files.push({ name, text: file.text });
    if (file.name === shared.activeFile) own.activeFile = name;
  }
  return Store.own.save({ ...own, panes: ["editor", "prompt"] });
}
