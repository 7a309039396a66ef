// The line where entries are typed, with its history.

import { insertNewlineKeepIndent } from "@codemirror/commands";
import { EditorView, keymap } from "@codemirror/view";
import type { LocalCore } from "../core/local.ts";
import type { Completions, SessionState } from "../core/protocol.ts";
import { codeInput, languageChanged, replaceText } from "./code-input.ts";
import { byId } from "./dom.ts";

const HISTORY_ENTRIES = 500;
/** A longer entry would crowd the files out of the browser's storage. */
const MAX_REMEMBERED = 10_000;

export interface PromptOptions {
  core: LocalCore;
  history: string[];
  state: () => SessionState;
  complete: (before: string) => Promise<Completions | null>;
  submit: (entry: string) => void;
}

export class Prompt {
  history: string[];
  private readonly view: EditorView;
  /** How many entries back the shown one is. 0 is the one being typed. */
  private age = 0;
  private draft = "";

  constructor(private readonly options: PromptOptions) {
    this.history = options.history;
    const { core, complete, state } = options;
    this.view = new EditorView({
      parent: byId("entry"),
      extensions: [
        codeInput({ core, complete, label: "Prompt", language: () => state().language }),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ enterkeyhint: "go" }),
        EditorView.updateListener.of((update) => {
          if (update.docChanged) byId("waiting").textContent = "";
        }),
        keymap.of([
          { key: "Enter", run: () => this.enter(), shift: insertNewlineKeepIndent },
          { key: "Mod-Enter", run: () => true },
          { key: "ArrowUp", run: () => this.recall(1) },
          { key: "ArrowDown", run: () => this.recall(-1) },
        ]),
      ],
    });
  }

  focus(): void {
    this.view.focus();
  }

  offer(entry: string): void {
    replaceText(this.view, entry);
    this.focus();
  }

  showState(): void {
    byId("prompt-label").textContent = this.options.state().prompt;
    this.view.dispatch({ effects: languageChanged.of(null) });
  }

  /** An unfinished entry gets another line. A blank line sends it as it is, so that its error is shown. */
  private enter(): boolean {
    const text = this.view.state.doc.toString();
    const { language, openItem } = this.options.state();
    const isForced = /\n\s*$/.test(text);
    const wanted =
      !isForced && this.options.core.ask({ kind: "waitingFor", earlier: openItem, text, language });
    if (wanted) {
      this.view.dispatch({ selection: { anchor: text.length } });
      insertNewlineKeepIndent(this.view);
      byId("waiting").textContent = `waiting for ${wanted}`;
      return true;
    }
    const entry = text.trimEnd();
    if (entry !== "" && entry !== this.history.at(-1) && entry.length <= MAX_REMEMBERED) {
      this.history = [...this.history, entry].slice(-HISTORY_ENTRIES);
    }
    this.age = 0;
    replaceText(this.view, "");
    this.options.submit(entry);
    return true;
  }

  /** Moves through the history, unless the cursor can move that way within the entry. */
  private recall(step: 1 | -1): boolean {
    const { doc, selection } = this.view.state;
    const isAtEdge = doc.lineAt(selection.main.head).number === (step === 1 ? 1 : doc.lines);
    const age = this.age + step;
    if (!isAtEdge || age < 0 || age > this.history.length) return false;
    if (this.age === 0) this.draft = doc.toString();
    this.age = age;
    replaceText(this.view, age === 0 ? this.draft : (this.history.at(-age) ?? ""));
    return true;
  }
}
