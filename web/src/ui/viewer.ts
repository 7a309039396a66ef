// One expression in one view, under up to three strategies side by side, moved by a slider or the arrow keys.

import { EditorState } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import type { LocalCore } from "../core/local.ts";
import {
  type Message,
  STRATEGIES,
  type Strategy,
  VIEW_COMMANDS,
  type ViewCommand,
} from "../core/protocol.ts";
import type { Session } from "../core/session.ts";
import { reasonOf } from "../work/store.ts";
import type { ViewState } from "../work/workspace.ts";
import type { Activity } from "./activity.ts";
import { codeInput, languageChanged, replaceText } from "./code-input.ts";
import { Column } from "./column.ts";
import { byId, onClick, setPressed } from "./dom.ts";

/** The steps are counted this far beyond the one that is shown. */
const COUNT_AHEAD = 1000;
const PAGE_STEPS = 10;

export interface ViewerOptions {
  core: LocalCore;
  session: Session;
  activity: Activity;
  isVisible: () => boolean;
  onChange: () => void;
}

function hasSteps(command: ViewCommand): boolean {
  return command === "explain" || command === "step" || command === "trace";
}

export class Viewer {
  private readonly field: EditorView;
  private readonly slider = byId<HTMLInputElement>("position");
  private columns: Column[] = [];
  /** The number of the judgement that a derivation is shown from. */
  private root = 1;
  /** Whether the columns show something else than the state says. */
  private isStale = true;
  private running: AbortController | null = null;

  constructor(
    public state: ViewState,
    private readonly options: ViewerOptions,
  ) {
    this.field = this.makeField();
    for (const command of VIEW_COMMANDS)
      onClick(`view-${command}`, () => this.change({ command, position: 0 }));
    for (const strategy of STRATEGIES) onClick(`by-${strategy}`, () => this.toggleStrategy(strategy));
    onClick("with-heap", () => this.change({ withHeap: !this.state.withHeap }));
    onClick("view-show", () => this.submit());
    onClick("step-first", () => this.moveTo(0));
    onClick("step-back", () => this.moveTo(this.state.position - 1));
    onClick("step-forward", () => this.moveTo(this.state.position + 1));
    onClick("step-last", () => this.moveTo(this.lastPosition));
    this.slider.addEventListener("input", () => this.moveTo(this.slider.valueAsNumber));
    addEventListener("keydown", (event) => this.onKey(event));
    this.showControls();
  }

  focus(): void {
    if (this.state.expression === "") this.field.focus();
    else if (hasSteps(this.state.command)) this.slider.focus();
    else byId(`view-${this.state.command}`).focus();
  }

  change(changes: Partial<ViewState>): void {
    this.state = { ...this.state, ...changes };
    this.root = 1;
    if (changes.expression !== undefined) replaceText(this.field, changes.expression);
    this.showControls();
    this.invalidate();
    this.options.onChange();
  }

  /** The definitions, the settings or the room may have changed. */
  invalidate(): void {
    this.isStale = true;
    this.field.dispatch({ effects: languageChanged.of(null) });
    this.giveWay();
    void this.refresh();
  }

  /** Ends what the viewer is computing, since something else wants the session. */
  giveWay(): void {
    this.running?.abort();
    this.running = null;
  }

  private makeField(): EditorView {
    const { core, session } = this.options;
    return new EditorView({
      parent: byId("expression"),
      state: EditorState.create({
        doc: this.state.expression,
        extensions: [
          codeInput({
            core,
            label: "The expression to view",
            language: () => session.state.language,
            complete: (before) => session.ask({ kind: "complete", before, language: session.state.language }),
          }),
          placeholder("an expression"),
          EditorView.lineWrapping,
          keymap.of([
            { key: "Enter", run: () => this.submit() },
            { key: "Mod-Enter", run: () => true },
          ]),
        ],
      }),
    });
  }

  private submit(): boolean {
    this.change({ expression: this.field.state.doc.toString().trim(), position: 0 });
    this.focus();
    return true;
  }

  private toggleStrategy(toggled: Strategy): void {
    const strategies = STRATEGIES.filter(
      (each) => this.state.strategies.includes(each) !== (each === toggled),
    );
    if (strategies.length > 0) this.change({ strategies });
  }

  private get lastPosition(): number {
    return Math.max(0, ...this.columns.map((column) => column.total?.steps ?? 0));
  }

  private moveTo(wanted: number): void {
    const position = Math.max(0, Math.min(wanted, this.isStale ? wanted : this.lastPosition));
    this.state = { ...this.state, position };
    this.showControls();
    this.options.onChange();
    void this.refresh();
  }

  private onKey(event: KeyboardEvent): void {
    const target = event.target as Element;
    const isOurs = target === document.body || target.closest("#viewer-pane, header") !== null;
    const isTaken = event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey;
    if (!isOurs || isTaken || target.closest(".cm-editor")) return;
    if (!this.options.isVisible() || !hasSteps(this.state.command)) return;
    const { position } = this.state;
    const targets: Record<string, number> = {
      ArrowRight: position + (event.shiftKey ? PAGE_STEPS : 1),
      ArrowLeft: position - (event.shiftKey ? PAGE_STEPS : 1),
      // A presenter's remote control sends these two.
      PageDown: position + 1,
      PageUp: position - 1,
      Home: 0,
      End: this.lastPosition,
    };
    const wanted = targets[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    this.moveTo(wanted);
  }

  private showControls(): void {
    const { command, strategies, withHeap, position, expression } = this.state;
    for (const each of VIEW_COMMANDS) setPressed(byId(`view-${each}`), each === command);
    for (const each of STRATEGIES) setPressed(byId(`by-${each}`), strategies.includes(each));
    setPressed(byId("with-heap"), withHeap);
    byId("with-heap").hidden = command !== "explain" && command !== "step";
    byId("transport").hidden = !hasSteps(command) || expression === "";
    byId("view-hint").hidden = expression !== "";
    byId("columns").hidden = expression === "";
    this.slider.max = String(Math.max(this.lastPosition, position));
    this.slider.value = String(position);
  }

  private get commandLine(): string {
    const { command, expression } = this.state;
    // The page folds a derivation itself, so it asks for all that the limit allows.
    const depth = command === "derive" && !expression.includes("--depth") ? "--depth all " : "";
    const from = this.root > 1 ? `--from ${this.root} ` : "";
    return `:${command} ${depth}${from}${expression.replaceAll("\n", "\n  ")}`;
  }

  /** Computes until the columns show the latest position. Moves that come meanwhile are merged into one. */
  private async refresh(): Promise<void> {
    if (this.running || !this.options.isVisible() || this.state.expression === "") return;
    const running = new AbortController();
    this.running = running;
    await this.options.activity.track(async (stop) => {
      let shown: number | null = null;
      while (shown !== this.state.position && !stop.aborted) {
        shown = this.state.position;
        await this.showPosition(shown, running);
      }
    }, running);
    if (this.running === running) this.running = null;
  }

  private async showPosition(position: number, running: AbortController): Promise<void> {
    if (this.isStale) this.makeColumns();
    for (const column of this.columns) {
      const { total } = column;
      if (column.showsEndFor(position)) continue;
      const needsCount = total === null || (!total.isExact && position >= total.steps);
      await this.fill(column, position, needsCount, running);
      if (running.signal.aborted) return;
    }
    this.isStale = false;
    const hasAnySteps = this.columns.some((column) => column.total !== null);
    if (hasAnySteps)
      this.state = { ...this.state, position: Math.min(this.state.position, this.lastPosition) };
    this.showControls();
  }

  private makeColumns(): void {
    const actions = {
      moveTo: (position: number): void => this.moveTo(position),
      showJudgement: (from: number): void => {
        this.root = from;
        this.invalidate();
      },
    };
    this.columns = this.state.strategies.map((strategy) => new Column(strategy, actions));
    const holder = byId("columns");
    holder.replaceChildren(...this.columns.map((column) => column.element));
    holder.dataset.view = this.state.command;
    holder.dataset.count = String(this.columns.length);
  }

  private async fill(
    column: Column,
    position: number,
    needsCount: boolean,
    running: AbortController,
  ): Promise<void> {
    const messages: Message[] = [];
    const query = {
      kind: "view",
      command: this.commandLine,
      strategy: column.strategy,
      columns: column.columns,
      position,
      countTo: needsCount ? position + COUNT_AHEAD : null,
      withHeap: this.state.withHeap && this.state.command !== "trace",
    } as const;
    try {
      const steps = await this.options.session.ask(
        query,
        (message) => messages.push(message),
        running.signal,
      );
      if (this.running === running) column.show(position, steps, messages);
    } catch (error) {
      column.show(position, null, [
        { kind: "text", text: [["bad", `This view failed: ${reasonOf(error)}`]] },
      ]);
    }
  }
}
