// Builds elements. A string always becomes a text node, so a user's text is never read as markup.

import type { Text } from "../core/protocol.ts";

type Child = Node | string | null;

export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  for (const child of children) {
    if (child !== null) made.append(child);
  }
  return made;
}

export function button(label: string, onClick: () => void, className = ""): HTMLButtonElement {
  const made = element("button", className, label);
  made.type = "button";
  made.addEventListener("click", onClick);
  return made;
}

/** An element of `index.html`. */
export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as T;
}

export function onClick(id: string, listener: () => void): void {
  byId(id).addEventListener("click", listener);
}

export function setPressed(toggle: Element, isPressed: boolean): void {
  toggle.setAttribute("aria-pressed", String(isPressed));
}

export function spans(text: Text): DocumentFragment {
  const fragment = document.createDocumentFragment();
  for (const [role, piece] of text) fragment.append(role ? element("span", role, piece) : piece);
  return fragment;
}

/** Words, with what stands between backquotes as code. */
export function prose(words: string): Child[] {
  return words.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? element("code", "", part) : part));
}

export function preformatted(lines: Text[], className: string): HTMLPreElement {
  const block = element("pre", className);
  for (const line of lines) block.append(spans(line), "\n");
  return block;
}

/** Only for the SVG and HTML that the core renders, in which it has escaped all text. */
export function renderedByCore(markup: string, className: string): HTMLDivElement {
  const holder = element("div", className);
  holder.innerHTML = markup;
  return holder;
}

/** A drawing shrinks to fit, but no further than it can be read. Then it scrolls. */
export function drawing(svg: string): HTMLDivElement {
  const holder = renderedByCore(svg, "drawing");
  const picture = holder.querySelector("svg");
  if (picture) holder.style.setProperty("--natural-width", `${picture.width.baseVal.value / 14}em`);
  return holder;
}

/** How many characters of code fit across an element, or a usual number if it is hidden. */
export function columnsOf(container: HTMLElement): number {
  const ruler = element("pre", "ruler", element("span", "", "0".repeat(100)));
  container.append(ruler);
  const characterWidth = (ruler.firstElementChild?.getBoundingClientRect().width ?? 0) / 100;
  const columns = characterWidth > 0 ? Math.floor(ruler.clientWidth / characterWidth) - 2 : 80;
  ruler.remove();
  return columns;
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
