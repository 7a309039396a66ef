// Runs entries, files and lessons in the session, and shows what comes of them.

import type { LocalCore } from "../core/local.ts";
import type {
  Action,
  DiagnosticMessage,
  LessonAction,
  Listener,
  Text,
  ViewSubject,
} from "../core/protocol.ts";
import { WorkerLost } from "../core/remote.ts";
import type { Session } from "../core/session.ts";
import type { Files } from "../work/files.ts";
import { reasonOf } from "../work/store.ts";
import type { SavedSession } from "../work/workspace.ts";
import type { Activity } from "./activity.ts";
import { button, byId, onClick, plural } from "./dom.ts";
import type { Editor } from "./editor.ts";
import { fixButton, type Output } from "./output.ts";
import type { Panes } from "./panes.ts";
import { Prompt } from "./prompt.ts";
import { Transcript } from "./transcript.ts";

export interface ShellOptions {
  core: LocalCore;
  session: Session;
  activity: Activity;
  files: Files;
  editor: Editor;
  panes: Panes;
  history: string[];
  openView: (subject: ViewSubject) => void;
  beforeRun: () => void;
  afterRun: () => void;
}

type Work = (output: Output, listener: Listener, stop: AbortSignal) => Promise<void>;

export class Shell {
  readonly prompt: Prompt;
  readonly transcript: Transcript;
  private last: Promise<void> = Promise.resolve();

  constructor(private readonly options: ShellOptions) {
    const { core, session, history, openView, activity } = options;
    this.transcript = new Transcript({ openView, playLesson: (name) => this.playLesson(name) });
    this.prompt = new Prompt({
      core,
      history,
      state: () => session.state,
      complete: async (before) =>
        activity.isBusy ? null : session.ask({ kind: "complete", before, language: session.state.language }),
      submit: (entry) => (entry === "" ? this.actInLesson("run") : this.enter(entry)),
    });
    onClick("lesson-run", () => this.actInLesson("run"));
    onClick("lesson-back", () => this.actInLesson("back"));
    onClick("lesson-quit", () => this.actInLesson("quit"));
    byId("scrollback").addEventListener("click", (event) => {
      if (event.target === event.currentTarget && getSelection()?.isCollapsed !== false) this.prompt.focus();
    });
  }

  enter(text: string): void {
    this.perform((output, listener, stop) => {
      this.transcript.echo(output, this.options.session.state.prompt, this.coloured(text));
      return this.run({ kind: "enter", text }, listener, stop);
    });
  }

  runActiveFile(): void {
    const described = this.options.core.ask({ kind: "describe", file: this.options.files.active.name });
    if (described) this.enter(described.loadCommand);
  }

  testActiveFile(): void {
    const file = this.options.files.active.name;
    this.perform(async (output, listener, stop) => {
      const request = { kind: "test", file, columns: this.transcript.columns } as const;
      const counts = await this.options.session.ask(request, listener, stop);
      if (!counts?.hasFinished) return;
      const words = `${file}: ${plural(counts.passed, "item")} passed, ${counts.failed} failed`;
      output.say(words, counts.failed === 0 ? "good" : "bad");
    });
  }

  playLesson(name: string): void {
    this.options.panes.showAlone("prompt");
    this.enter(`:demo ${name}`);
    this.prompt.focus();
  }

  /** Only what a link has brought may be stopped, since stopping the user's own would lose definitions. */
  restore(saved: SavedSession, isOwn: boolean): void {
    this.perform((output, listener, stop) => {
      output.say(
        `The definitions and settings are as ${isOwn ? "you left them" : "the link has them"}.`,
        "faint",
      );
      return this.options.session.restore(saved, listener, isOwn ? undefined : stop);
    });
  }

  private actInLesson(action: LessonAction): void {
    if (!this.options.session.state.lesson) return;
    this.perform((output, listener, stop) => {
      this.transcript.stopWaiting();
      if (action === "back") output.say("back", "faint");
      return this.run({ kind: "lesson", action }, listener, stop);
    });
  }

  private run(action: Action, listener: Listener, stop: AbortSignal): Promise<void> {
    return this.options.session.run({ ...action, columns: this.transcript.columns }, listener, stop);
  }

  /** Does `work` after all that was asked for before it. */
  private perform(work: Work): void {
    const { activity, beforeRun, afterRun } = this.options;
    const earlier = this.last;
    beforeRun();
    this.last = activity.track(async (stop) => {
      await earlier;
      const texts = new Map(this.options.files.all.map(({ name, text }) => [name, text]));
      const output = this.transcript.begin((diagnostic) => this.buttonsFor(diagnostic, texts));
      try {
        await work(output, this.listenerFor(output), stop);
      } catch (error) {
        const wasStopped = error instanceof WorkerLost && error.wasStopped;
        const words = `The evaluator failed (${reasonOf(error)}), and has started again with your definitions.`;
        output.say(wasStopped ? "stopped" : words, "bad");
      }
      this.showState();
      afterRun();
    });
  }

  private listenerFor(output: Output): Listener {
    const { files, panes } = this.options;
    return (message) => {
      if (message.kind === "file") {
        if (message.text === null) files.activate(message.name);
        else files.add(message.name, message.text);
        if (!panes.isNarrow) panes.show("editor");
      } else if (message.kind === "lessonWaits") {
        byId("lesson-run").textContent = message.isAtEnd ? "Finish" : "Run it";
      } else {
        const isError = message.kind === "diagnostic" && message.problem.severity === "error";
        if (isError && !panes.isVisible("prompt")) panes.show("prompt");
        this.transcript.show(output, message);
      }
    };
  }

  private showState(): void {
    const { lesson } = this.options.session.state;
    const hadFocus = byId("lesson-bar").contains(document.activeElement);
    byId("lesson-bar").hidden = lesson === null;
    byId("lesson-name").textContent = lesson?.name ?? "";
    byId<HTMLButtonElement>("lesson-back").disabled = lesson?.items === 0;
    if (hadFocus && !lesson?.items) this.prompt.focus();
    this.prompt.showState();
    this.transcript.scrollToEnd();
  }

  private coloured(text: string): Text {
    const { core, session } = this.options;
    const runs = core.ask({ kind: "colour", text, language: session.state.language, cursor: null });
    const pieces: Text = [];
    let start = 0;
    for (const [role, length] of runs ?? [["", text.length] as const]) {
      pieces.push([role, text.slice(start, start + length)]);
      start += length;
    }
    return pieces;
  }

  /** `texts` has the files as they were when the run began. */
  private buttonsFor(
    { problem, fixedEntries }: DiagnosticMessage,
    texts: Map<string, string>,
  ): HTMLElement[] {
    const { editor, panes } = this.options;
    const text = texts.get(problem.file);
    if (text === undefined) {
      return fixedEntries.map((fix) => fixButton(fix.title, () => this.prompt.offer(fix.text)));
    }
    const goThere = (): void => {
      panes.show("editor");
      editor.goTo(problem.file, problem.start);
    };
    const buttons = problem.fixes.map((fix) => {
      const apply = (): void => {
        goThere();
        if (!editor.applyFix(problem.file, text, fix)) made.textContent = "The file has changed since";
        made.disabled = true;
      };
      const made = fixButton(fix.title, apply);
      return made;
    });
    return [...buttons, button(`Go to line ${problem.start.line}`, goThere, "chip")];
  }
}
