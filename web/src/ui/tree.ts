// A call tree or a derivation, whose rows fold by a click or by the arrow keys.

import type { Tree, TreeRow } from "../core/protocol.ts";
import { button, element, plural, preformatted, spans } from "./dom.ts";

/** A tree starts with as many levels open as fit in about this many rows. */
const FIRST_ROWS = 40;
/** Deeper rows are indented no further, and say their depth. */
const MAX_INDENT = 24;

interface Node {
  row: TreeRow;
  element: HTMLElement;
  parent: Node | null;
  descendants: number;
  isOpen: boolean;
}

function openLevels(rows: TreeRow[]): number {
  const depths = rows.map((row) => row.depth).sort((a, b) => a - b);
  return Math.max((depths[FIRST_ROWS] ?? Number.POSITIVE_INFINITY) - 1, 1);
}

function rowElement(row: TreeRow, showFrom?: (from: number) => void): HTMLElement {
  const text = element("span", "tree-text", spans(row.text));
  if (row.depth > MAX_INDENT) text.prepend(element("span", "faint", `${row.depth}  `));
  if (row.omitted) {
    const { count, from } = row.omitted;
    const words = `${plural(count, "more judgement")}`;
    text.append(
      " ",
      showFrom ? button(words, () => showFrom(from), "chip") : element("span", "faint", words),
    );
  }
  const made = element(
    "div",
    "tree-row",
    element("span", "twisty"),
    text,
    element("span", "rule", spans(row.label)),
  );
  made.setAttribute("role", "treeitem");
  made.setAttribute("aria-level", String(row.depth + 1));
  made.style.setProperty("--depth", String(Math.min(row.depth, MAX_INDENT)));
  made.tabIndex = -1;
  return made;
}

class FoldingTree {
  readonly element = element("div", "tree");
  private readonly nodes: Node[] = [];

  constructor(rows: TreeRow[], showFrom?: (from: number) => void) {
    this.element.setAttribute("role", "tree");
    const levels = openLevels(rows);
    const ancestors: Node[] = [];
    for (const row of rows) {
      ancestors.length = Math.min(ancestors.length, row.depth);
      for (const ancestor of ancestors) ancestor.descendants += 1;
      const parent = ancestors.at(-1) ?? null;
      const node = {
        row,
        element: rowElement(row, showFrom),
        parent,
        descendants: 0,
        isOpen: row.depth < levels,
      };
      node.element.addEventListener("click", () => this.onClick(node));
      node.element.addEventListener("keydown", (event) => this.onKey(node, event));
      ancestors.push(node);
      this.nodes.push(node);
      this.element.append(node.element);
    }
    if (this.nodes[0]) this.nodes[0].element.tabIndex = 0;
    this.refresh();
  }

  private refresh(): void {
    for (const { element, parent, descendants, isOpen } of this.nodes) {
      element.hidden = parent !== null && (!parent.isOpen || parent.element.hidden === true);
      if (descendants === 0) continue;
      element.setAttribute("aria-expanded", String(isOpen));
      element.querySelector(".tree-text")?.setAttribute("data-folded", isOpen ? "" : `+${descendants}`);
    }
  }

  private setOpen(node: Node, isOpen: boolean): void {
    node.isOpen = isOpen;
    this.refresh();
  }

  private focus(node: Node | null | undefined): void {
    if (!node) return;
    for (const each of this.nodes) each.element.tabIndex = each === node ? 0 : -1;
    node.element.focus();
  }

  private onClick(node: Node): void {
    // A drag that selects text is no click.
    if (getSelection()?.isCollapsed === false) return;
    this.setOpen(node, !node.isOpen);
    this.focus(node);
  }

  private onKey(node: Node, event: KeyboardEvent): void {
    if (event.target !== node.element || event.altKey || event.ctrlKey || event.metaKey) return;
    const visible = this.nodes.filter((each) => !each.element.hidden);
    const index = visible.indexOf(node);
    const canFold = node.descendants > 0;
    const actions: Record<string, () => void> = {
      ArrowDown: () => this.focus(visible[index + 1]),
      ArrowUp: () => this.focus(visible[index - 1]),
      ArrowRight: () => (canFold && !node.isOpen ? this.setOpen(node, true) : this.focus(visible[index + 1])),
      ArrowLeft: () => (canFold && node.isOpen ? this.setOpen(node, false) : this.focus(node.parent)),
      Enter: () => this.setOpen(node, !node.isOpen),
      Home: () => this.focus(visible[0]),
      End: () => this.focus(visible.at(-1)),
      "*": () => this.openAll(node),
    };
    const action = actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  private openAll(node: Node): void {
    const first = this.nodes.indexOf(node);
    for (const each of this.nodes.slice(first, first + node.descendants + 1)) each.isOpen = true;
    this.refresh();
  }
}

/** `showFrom` shows the part of a derivation that starts at a judgement. */
export function treeBlock(tree: Tree, showFrom?: (from: number) => void): HTMLElement {
  const footer = tree.footer.length > 0 ? preformatted(tree.footer, "legend") : null;
  return element("div", "tree-block", new FoldingTree(tree.rows, showFrom).element, footer);
}
