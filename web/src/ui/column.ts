// One strategy's part of the viewer.

import type { Message, StepCount, Steps, Strategy, TermLine } from "../core/protocol.ts";
import { columnsOf, drawing, element, plural, spans } from "./dom.ts";
import { MachineView } from "./machine.ts";
import { Output } from "./output.ts";

/** Deeper tests are indented no further. */
const MAX_TESTS = 6;
const HEAP_SCALES = [1.2, 1, 0.9, 0.8, 0.7, 0.6];

export interface ColumnActions {
  moveTo: (position: number) => void;
  showJudgement: (from: number) => void;
}

function termLine(line: TermLine, isCurrent: boolean): HTMLElement {
  const body = element("div", "step-body", element("div", "term", spans(line.term)));
  for (const [index, binding] of line.bindings.entries()) {
    const keyword = element("span", "keyword", index === 0 ? "where" : "");
    body.append(element("div", "where", keyword, element("div", "term", spans(binding))));
  }
  if (line.reason) {
    const rule = element("span", "rule", line.reason);
    rule.title = line.reason;
    body.prepend(rule);
  }
  body.style.setProperty("--tests", String(Math.min(line.tests, MAX_TESTS)));
  return element(
    "div",
    isCurrent ? "step current" : "step",
    element("span", "number", `${line.number ?? ""}`),
    body,
  );
}

export class Column {
  private readonly count = element("span", "count");
  private readonly body = element("div", "column-body");
  private readonly heap = element("div", "heap-panel");
  private readonly machine = new MachineView();
  readonly element: HTMLElement;
  total: StepCount | null = null;
  /** The step that is shown, if there is one. */
  position: number | null = null;
  /** Where an error has ended the steps. */
  private failedAt: number | null = null;

  constructor(
    readonly strategy: Strategy,
    private readonly actions: ColumnActions,
  ) {
    const heading = element("h3", "", `by ${strategy}`, this.count);
    this.element = element("section", `column by-${strategy}`, heading, this.body, this.heap);
    this.body.tabIndex = 0;
    this.heap.hidden = true;
  }

  get columns(): number {
    return columnsOf(this.body);
  }

  /** Whether it shows the end already, which is all that it can show for `position`. */
  showsEndFor(position: number): boolean {
    if (this.failedAt !== null) return position >= this.failedAt;
    return this.total?.isExact === true && this.position === this.total.steps && position >= this.position;
  }

  /** `messages` are what the command printed beside its steps: a tree, a result or an error. */
  show(wanted: number, steps: Steps | null, messages: Message[]): void {
    const hasFailed = messages.some(
      (each) => each.kind === "diagnostic" && each.problem.severity === "error",
    );
    this.failedAt = hasFailed ? (steps?.position ?? wanted) : null;
    this.total = steps?.total ?? this.total;
    this.position = steps?.position ?? null;
    const printed = new Output(element("div", "printed"), {
      isBrief: true,
      showJudgement: this.actions.showJudgement,
    });
    for (const message of messages) printed.show(message);

    if (steps?.shown.kind === "machine") {
      if (!this.machine.element.isConnected)
        this.body.replaceChildren(this.machine.element, element("div", ""));
      this.body.lastElementChild?.replaceWith(printed.element);
      this.machine.show(steps.shown);
    } else {
      const lines = steps?.shown.lines.map((line) => this.line(line, steps.position)) ?? [];
      this.body.replaceChildren(...lines, printed.element);
    }
    this.showHeap(steps?.heap);
    this.showCount();
    const current = this.body.querySelector<HTMLElement>(".step.current");
    // The end is in sight, unless that would hide the start of the current step.
    this.body.scrollTop = current ? Math.min(this.body.scrollHeight, current.offsetTop) : 0;
  }

  private line(line: TermLine, current: number): HTMLElement {
    const made = termLine(line, line.position === current);
    made.addEventListener("click", () => {
      if (getSelection()?.isCollapsed !== false) this.actions.moveTo(line.position);
    });
    return made;
  }

  private showHeap(parts: string[] | undefined): void {
    this.heap.hidden = parts === undefined;
    const drawings = parts?.map(drawing) ?? [];
    this.heap.replaceChildren(...drawings);
    if (drawings.length === 0) this.heap.append(element("p", "faint", "no thunk or structure is in use"));
    // The type gets smaller, and the drawings with it, until they fit or could hardly be read.
    for (const scale of HEAP_SCALES) {
      this.heap.style.setProperty("--scale", String(scale));
      const { scrollWidth, clientWidth, scrollHeight, clientHeight } = this.heap;
      if (scrollWidth <= clientWidth && scrollHeight <= clientHeight) break;
    }
  }

  private showCount(): void {
    const { total, position } = this;
    const hasEnded = total?.isExact === true && position === total.steps;
    this.count.classList.toggle("ended", hasEnded);
    if (this.failedAt !== null) this.count.textContent = "no result";
    else if (total === null || position === null) this.count.textContent = "";
    else if (hasEnded) this.count.textContent = `ended after ${plural(total.steps, "step")}`;
    else this.count.textContent = `step ${position} of ${total.steps}${total.isExact ? "" : " or more"}`;
  }
}
