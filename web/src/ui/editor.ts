// The editor of the active file, which marks errors as they are typed and applies their fixes.

import {
  indentLess,
  indentMore,
  insertNewlineKeepIndent,
  isolateHistory,
  toggleLineComment,
} from "@codemirror/commands";
import { type Action, type Diagnostic, forceLinting, linter, lintGutter, lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension, type Text } from "@codemirror/state";
import { drawSelection, EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import type { Checker } from "../core/checker.ts";
import type { LocalCore } from "../core/local.ts";
import type { Fix, Language, Place, Problem } from "../core/protocol.ts";
import type { Files } from "../work/files.ts";
import { codeInput } from "./code-input.ts";
import { button, byId, element, plural } from "./dom.ts";
import { fixButton, problemWords } from "./output.ts";

const CHECK_DELAY_MILLISECONDS = 400;

function offsetOf(doc: Text, { line, column }: Place): number {
  const { from, text } = doc.line(Math.min(line, doc.lines));
  return from + [...text].slice(0, column - 1).join("").length;
}

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor") });
  /** Each file keeps its cursor and what can be undone while another is shown. */
  private readonly states = new Map<string, EditorState>();
  private shownFile = "";
  private applyFirstFix: (() => void) | null = null;

  constructor(
    private readonly files: Files,
    private readonly core: LocalCore,
    private readonly checker: Checker,
  ) {
    files.onChange(() => this.showActiveFile());
    this.showActiveFile();
  }

  focus(): void {
    this.view.focus();
  }

  goTo(file: string, place: Place): void {
    this.files.activate(file);
    this.view.dispatch({ selection: { anchor: offsetOf(this.view.state.doc, place) }, scrollIntoView: true });
    this.focus();
  }

  /** Applies a fix that was found for `text`, and says whether the file still had that text. */
  applyFix(file: string, text: string, fix: Fix): boolean {
    if (this.files.find(file)?.text !== text) return false;
    this.files.activate(file);
    const { doc } = this.view.state;
    const changes = this.view.state.changes(
      fix.edits.map((edit) => ({
        from: offsetOf(doc, edit.start),
        to: offsetOf(doc, edit.end),
        insert: edit.text,
      })),
    );
    const anchor = changes.mapPos(offsetOf(doc, fix.edits[0]?.end ?? { line: 1, column: 1 }), 1);
    this.view.dispatch({
      changes,
      selection: { anchor },
      scrollIntoView: true,
      annotations: isolateHistory.of("full"),
    });
    forceLinting(this.view);
    this.focus();
    return true;
  }

  private showActiveFile(): void {
    const { name, text } = this.files.active;
    if (name === this.shownFile && text === this.view.state.doc.toString()) return;
    this.states.set(this.shownFile, this.view.state);
    this.shownFile = name;
    const kept = this.states.get(name);
    const isCurrent = kept?.doc.toString() === text;
    this.view.setState(
      kept && isCurrent ? kept : EditorState.create({ doc: text, extensions: this.extensions(name) }),
    );
    this.summarise([], "");
  }

  private extensions(name: string): Extension {
    const language: Language = this.core.ask({ kind: "describe", file: name })?.language ?? "repl";
    return [
      codeInput({
        core: this.core,
        label: `The text of ${name}`,
        language: () => language,
        complete: (before) => this.checker.complete(before, language),
      }),
      lineNumbers(),
      lintGutter(),
      drawSelection(),
      highlightSpecialChars(),
      EditorView.lineWrapping,
      EditorState.languageData.of(() => [{ commentTokens: { line: "//" } }]),
      linter((view) => this.check(view.state.doc, name), { delay: CHECK_DELAY_MILLISECONDS }),
      keymap.of([
        // The page runs the file on this key, so it must not also insert a line.
        { key: "Mod-Enter", run: () => true },
        { key: "Enter", run: insertNewlineKeepIndent },
        { key: "Mod-/", run: toggleLineComment },
        { key: "Mod-]", run: indentMore },
        { key: "Mod-[", run: indentLess },
        { key: "Mod-.", run: () => this.fixFirstProblem() },
        ...searchKeymap,
        ...lintKeymap,
      ]),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) this.files.setText(name, update.state.doc.toString());
      }),
    ];
  }

  private fixFirstProblem(): boolean {
    this.applyFirstFix?.();
    return true;
  }

  private async check(doc: Text, name: string): Promise<Diagnostic[]> {
    const text = doc.toString();
    const problems = await this.checker.check(name, this.files.all);
    if (name === this.shownFile && doc === this.view.state.doc) this.summarise(problems, text);
    return problems.map((problem) => this.mark(problem, doc, name));
  }

  private mark(problem: Problem, doc: Text, name: string): Diagnostic {
    const { severity, message } = problem;
    if (problem.file !== name) {
      return {
        from: 0,
        to: 0,
        severity,
        message: `in ${problem.file}, line ${problem.start.line}: ${message}`,
      };
    }
    const actions = problem.fixes.map(
      (fix): Action => ({ name: fix.title, apply: () => this.applyFix(name, doc.toString(), fix) }),
    );
    return { from: offsetOf(doc, problem.start), to: offsetOf(doc, problem.end), severity, message, actions };
  }

  /** Shows the first problem under the text, since a touch screen cannot hover over its mark. */
  private summarise(problems: Problem[], text: string): void {
    const bar = byId("problems");
    const first = problems.find((problem) => problem.severity === "error") ?? problems[0];
    bar.hidden = !first;
    this.applyFirstFix = null;
    if (!first) return;
    const isHere = first.file === this.shownFile;
    const place = `${isHere ? "" : `${first.file}, `}line ${first.start.line}`;
    const fixes = (isHere ? first.fixes : []).map((fix) =>
      fixButton(fix.title, () => this.applyFix(first.file, text, fix)),
    );
    this.applyFirstFix = () => fixes[0]?.click();
    bar.className = first.severity;
    const others = problems.length > 1 ? `and ${plural(problems.length - 1, "more problem")}` : null;
    bar.replaceChildren(
      button(place, () => this.goTo(first.file, first.start), "link"),
      problemWords(first),
      element("div", "chips", ...fixes, element("span", "faint", others)),
    );
  }
}
