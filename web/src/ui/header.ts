// The dialogs, menus and notices around the panes.

import type { LocalCore } from "../core/local.ts";
import { byId, onClick } from "./dom.ts";
import { lessonList } from "./transcript.ts";

const THEME_KEY = "repl.theme";

export function warn(words: string): void {
  byId("notice-words").textContent = words;
  byId("notice").hidden = false;
}

/** The page follows the system's colours until the user chooses the others. */
function connectTheme(): void {
  const root = document.documentElement;
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  onClick("theme", () => {
    const system = systemIsDark.matches ? "dark" : "light";
    const other = (root.style.colorScheme || system) === "dark" ? "light" : "dark";
    root.style.colorScheme = other === system ? "" : other;
    try {
      localStorage.setItem(THEME_KEY, root.style.colorScheme);
    } catch {
      // The choice then lasts until the page is closed.
    }
  });
  try {
    root.style.colorScheme = localStorage.getItem(THEME_KEY) ?? "";
  } catch {
    // There is no storage to have kept one.
  }
}

/** A menu closes when anything but its own button is clicked, and on Escape. */
function connectMenu(menu: HTMLDetailsElement): void {
  addEventListener("click", (event) => {
    if (!menu.querySelector("summary")?.contains(event.target as Node)) menu.open = false;
  });
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    menu.open = false;
    menu.querySelector("summary")?.focus();
  });
}

export function connectHeader(): void {
  connectTheme();
  for (const menu of document.querySelectorAll("details")) connectMenu(menu);
  onClick("notice-close", () => {
    byId("notice").hidden = true;
  });
  onClick("help", () => byId<HTMLDialogElement>("help-dialog").showModal());
}

export function connectLessons(core: LocalCore, play: (name: string) => void): void {
  const dialog = byId<HTMLDialogElement>("lessons-dialog");
  const choose = (name: string): void => {
    dialog.close();
    play(name);
  };
  onClick("lessons", () => {
    core.ask({ kind: "listLessons" }, (message) => {
      if (message.kind === "lessons")
        byId("lesson-choices").replaceChildren(lessonList(message.lessons, choose));
    });
    dialog.showModal();
  });
}

export function connectSharing(fragment: () => Promise<string>): void {
  const field = byId<HTMLInputElement>("link");
  const status = byId("link-status");
  onClick("share", async () => {
    field.value = new URL(await fragment(), location.href).href;
    status.textContent = "Copy this link.";
    byId<HTMLDialogElement>("share-dialog").showModal();
    field.select();
    try {
      await navigator.clipboard.writeText(field.value);
      status.textContent = "The link is copied.";
    } catch {
      // The link is selected, so the user can copy it.
    }
  });
}
