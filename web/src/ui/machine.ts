// The virtual machine: its code with `pc` marked, beside its registers.

import type { CodeLine, MachineState, Register } from "../core/protocol.ts";
import { element, plural, spans } from "./dom.ts";

/** The lines of code that are kept in the page on either side of `pc`. */
const REACH = 300;

const MEANINGS: Record<string, string> = { os: "operand stack", e: "environment", rs: "runtime stack" };

function codeLine(line: CodeLine, address: number, state: MachineState): HTMLElement {
  const mark = address === state.pc ? "current" : address === state.earlierPc ? "earlier" : "";
  return element(
    "div",
    `code-line ${mark}`,
    element("span", "address", String(address)),
    element("span", "", spans(line.instruction)),
    element("span", "faint", line.remark),
  );
}

function register({ name, entries, hidden }: Register): HTMLElement {
  const rows = entries.map(({ text, note, hasChanged }) =>
    element("li", hasChanged ? "changed" : "", text, note ? element("span", "faint", `  ${note}`) : null),
  );
  if (hidden > 0) rows.push(element("li", "faint", `and ${plural(hidden, "other")}`));
  if (rows.length === 0) rows.push(element("li", "faint", "empty"));
  const heading = element("h4", "", name, " ", element("span", "faint", MEANINGS[name] ?? "being printed"));
  return element("section", "register", heading, element("ol", "", ...rows));
}

export class MachineView {
  private readonly listing = element("div", "listing");
  private readonly registers = element("div", "registers");
  readonly element = element("div", "machine", this.listing, this.registers);
  private code: CodeLine[] = [];

  show(state: MachineState): void {
    this.code = state.code ?? this.code;
    // The first line moves in strides, so that the code stays put while `pc` moves a little.
    const first = Math.max(Math.floor(state.pc / REACH) - 1, 0) * REACH;
    const lines: HTMLElement[] = [];
    for (const [index, line] of this.code.slice(first, first + 3 * REACH).entries()) {
      if (line.definition) lines.push(element("div", "heading", `${line.definition}:`));
      lines.push(codeLine(line, first + index, state));
    }
    const { scrollTop } = this.listing;
    this.listing.replaceChildren(...lines);
    this.listing.scrollTop = scrollTop;
    this.registers.replaceChildren(...state.registers.map(register));
    this.keepInSight(this.listing.querySelector<HTMLElement>(".current"));
  }

  private keepInSight(line: HTMLElement | null): void {
    if (!line) return;
    const { scrollTop, clientHeight } = this.listing;
    const top = line.offsetTop - scrollTop;
    if (top < line.offsetHeight || top > clientHeight - 3 * line.offsetHeight) {
      this.listing.scrollTop = line.offsetTop - clientHeight / 3;
    }
  }
}
