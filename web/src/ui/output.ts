// What a run prints, as blocks in an element. The transcript and the viewer both use it.

import type { DiagnosticMessage, Message, Problem } from "../core/protocol.ts";
import { button, drawing, element, preformatted, prose, renderedByCore, spans } from "./dom.ts";
import { treeBlock } from "./tree.ts";

export interface OutputActions {
  /** The buttons to put under a diagnostic. */
  forDiagnostic?: (diagnostic: DiagnosticMessage) => HTMLElement[];
  /** For a place too narrow for a diagnostic's marked source. */
  isBrief?: boolean;
  showJudgement?: (from: number) => void;
}

/** A problem's title and its advice, with no source. */
export function problemWords({ message }: Problem): HTMLElement {
  const [title = "", ...advice] = message.split("\n");
  const lines = advice.map((line) => element("p", "", ...prose(line)));
  return element("div", "problem", element("strong", "", ...prose(title)), ...lines);
}

export function fixButton(title: string, apply: () => void): HTMLButtonElement {
  const made = button("Fix: ", apply, "chip");
  made.append(element("span", "", ...prose(title)));
  return made;
}

export class Output {
  /** The block that further text joins. */
  private text: HTMLPreElement | null = null;

  constructor(
    readonly element: HTMLElement,
    private readonly actions: OutputActions = {},
  ) {}

  add(block: HTMLElement): void {
    this.text = null;
    this.element.append(block);
  }

  /** Gives the block of text that has ended, if there is one. */
  endText(): HTMLPreElement | null {
    const ended = this.text;
    this.text = null;
    return ended;
  }

  say(words: string, role: "faint" | "bad" | "good"): void {
    this.add(element("p", `remark ${role}`, words));
  }

  /** Ignores the messages that print nothing. */
  show(message: Message): void {
    switch (message.kind) {
      case "text":
        this.text ??= this.element.appendChild(element("pre", "output"));
        this.text.append(spans(message.text));
        break;
      case "diagnostic":
        this.add(this.diagnostic(message));
        break;
      case "tree":
        this.add(treeBlock(message, this.actions.showJudgement));
        break;
      case "drawing":
        this.add(drawing(message.svg));
        break;
      case "narration":
        if (message.title) this.add(element("h2", "", ...prose(message.title)));
        this.add(renderedByCore(message.html, "narration"));
        break;
    }
  }

  private diagnostic(message: DiagnosticMessage): HTMLElement {
    const buttons = this.actions.forDiagnostic?.(message) ?? [];
    return element(
      "div",
      `diagnostic ${message.problem.severity}`,
      this.actions.isBrief ? problemWords(message.problem) : preformatted(message.lines, ""),
      buttons.length > 0 ? element("div", "chips", ...buttons) : null,
    );
  }
}
