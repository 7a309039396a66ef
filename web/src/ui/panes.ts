// Which of the editor, the prompt and the viewer are open. A narrow screen shows only the last used.

import { PANES, type Pane } from "../work/workspace.ts";
import { byId, onClick, setPressed } from "./dom.ts";

/** As in `styles/layout.css`. */
const NARROW = matchMedia("(max-width: 50rem)");
/** Below this there is no room for three panes, unless the user asks for them. */
const ROOMY = matchMedia("(min-width: 100rem)");

export class Panes {
  constructor(
    /** The last used first. */
    public open: Pane[],
    private readonly onChange: () => void,
  ) {
    for (const pane of PANES) {
      onClick(`show-${pane}`, () => this.toggle(pane));
      byId(`${pane}-pane`).addEventListener("focusin", () => this.bringForward(pane));
    }
    NARROW.addEventListener("change", () => this.update(this.open));
    this.render();
  }

  get isNarrow(): boolean {
    return NARROW.matches;
  }

  isVisible(pane: Pane): boolean {
    return this.isNarrow ? this.open[0] === pane : this.open.includes(pane);
  }

  show(pane: Pane): void {
    const others = this.open.filter((each) => each !== pane);
    const isCrowded = !this.open.includes(pane) && !ROOMY.matches;
    this.update([pane, ...(isCrowded ? others.slice(0, 1) : others)]);
  }

  showAlone(pane: Pane): void {
    this.update([pane]);
  }

  private bringForward(pane: Pane): void {
    this.open = [pane, ...this.open.filter((each) => each !== pane)];
  }

  private toggle(pane: Pane): void {
    const others = this.open.filter((each) => each !== pane);
    this.update(
      this.isNarrow || !this.open.includes(pane) || others.length === 0 ? [pane, ...others] : others,
    );
  }

  private update(open: Pane[]): void {
    this.open = open;
    this.render();
    this.onChange();
  }

  private render(): void {
    for (const pane of PANES) {
      byId(`${pane}-pane`).hidden = !this.isVisible(pane);
      setPressed(byId(`show-${pane}`), this.isVisible(pane));
    }
    byId("panes").dataset.open = PANES.filter((pane) => this.isVisible(pane)).join(" ");
  }
}
