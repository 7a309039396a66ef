// The record of entries and what they printed, and of a lesson as it plays.

import type { DiagnosticMessage, Lesson, Message, Text, ViewSubject } from "../core/protocol.ts";
import { button, byId, columnsOf, element, spans } from "./dom.ts";
import { Output } from "./output.ts";

/** Older entries are dropped. */
const KEPT_ENTRIES = 200;

export interface TranscriptActions {
  openView: (subject: ViewSubject) => void;
  playLesson: (name: string) => void;
}

export function lessonList(lessons: Lesson[], play: (name: string) => void): HTMLElement {
  const rows = lessons.map(([name, title]) => {
    const row = button("", () => play(name));
    row.append(element("strong", "", name), element("span", "", title));
    return row;
  });
  return element("div", "lesson-list", ...rows);
}

export class Transcript {
  private readonly scroller = byId("scrollback");
  private readonly entries = byId("transcript");
  /** The item that a lesson has shown and not yet run. */
  private waitingItem: HTMLElement | null = null;
  private isScrollDue = false;

  constructor(private readonly actions: TranscriptActions) {}

  get columns(): number {
    return columnsOf(this.entries);
  }

  /** Starts the record of a run. */
  begin(forDiagnostic?: (diagnostic: DiagnosticMessage) => HTMLElement[]): Output {
    while (this.entries.childElementCount >= KEPT_ENTRIES) this.entries.firstElementChild?.remove();
    this.scrollToEnd();
    return new Output(
      this.entries.appendChild(element("div", "entry")),
      forDiagnostic ? { forDiagnostic } : {},
    );
  }

  echo(output: Output, prompt: string, source: Text): HTMLElement {
    const line = element("div", "item", element("span", "prompt", prompt), element("pre", "", spans(source)));
    output.add(line);
    return line;
  }

  stopWaiting(): void {
    this.waitingItem?.classList.remove("waiting");
  }

  show(output: Output, message: Message): void {
    if (message.kind === "lessonItem") {
      this.stopWaiting();
      this.waitingItem = this.echo(output, message.prompt, message.source);
      this.waitingItem.classList.add("waiting");
    } else if (message.kind === "lessons") {
      output.add(lessonList(message.lessons, this.actions.playLesson));
    } else if (message.kind === "itemEnd" && message.view) {
      const { view } = message;
      output.endText()?.classList.add("long");
      const label =
        view.command === "explain" || view.command === "step" ? "Step through it" : "Open in Views";
      output.add(
        element(
          "div",
          "chips",
          button(label, () => this.actions.openView(view), "chip"),
        ),
      );
    } else {
      output.show(message);
    }
    this.scrollToEnd();
  }

  clear(): void {
    this.entries.replaceChildren();
  }

  scrollToEnd(): void {
    if (this.isScrollDue) return;
    this.isScrollDue = true;
    requestAnimationFrame(() => {
      this.isScrollDue = false;
      this.scroller.scrollTop = this.scroller.scrollHeight;
    });
  }
}
