// Drives the page in headless Chromium, for the tests, the pictures and the measurements.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";

/** Generous, since a busy machine is no failure. */
const PATIENCE_MILLISECONDS = 120_000;

export const PROJECTOR = { width: 1280, height: 720 };
export const PHONE = { width: 375, height: 667 };

/** `CHROMIUM` names the browser, if it is not on the path under a usual name. */
export function launch(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!executablePath) throw new Error("install Chromium, or name a browser in CHROMIUM");
  return chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--disable-quic"],
    timeout: PATIENCE_MILLISECONDS,
  });
}

/** The page, as a user works it. */
export class User {
  constructor(readonly page: Page) {
    page.setDefaultTimeout(PATIENCE_MILLISECONDS);
  }

  find(selector: string): Locator {
    return this.page.locator(selector);
  }

  async idle(): Promise<void> {
    await this.find('#panes[aria-busy="false"]').waitFor();
  }

  async visit(url: string): Promise<void> {
    await this.page.goto(url);
    await this.idle();
  }

  async reload(): Promise<void> {
    await this.page.reload();
    await this.idle();
  }

  async click(selector: string): Promise<void> {
    await this.find(selector).click();
    await this.idle();
  }

  async press(key: string, times = 1): Promise<void> {
    for (let count = 0; count < times; count += 1) {
      await this.page.keyboard.press(key);
      await this.idle();
    }
  }

  /** On a busy machine the steps are counted a few at a time, so one press may not reach the end. */
  async goToLastStep(): Promise<void> {
    await this.press("End", 3);
  }

  async show(pane: "editor" | "prompt" | "viewer"): Promise<void> {
    if (await this.find(`#${pane}-pane`).isHidden()) await this.click(`#show-${pane}`);
  }

  async menu(item: string): Promise<void> {
    await this.find(`details:has(${item}) summary`).click();
    await this.find(item).click();
  }

  async fill(field: "#entry" | "#editor" | "#expression", text: string): Promise<void> {
    await this.find(`${field} .cm-content`).focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  /** Enters something at the prompt, and does not wait for it. */
  async send(entry: string): Promise<void> {
    await this.show("prompt");
    await this.fill("#entry", entry);
    await this.page.keyboard.press("Enter");
  }

  /** Gives what the entry printed. */
  async enter(entry: string): Promise<string> {
    await this.send(entry);
    return this.lastOutput();
  }

  async lastOutput(): Promise<string> {
    await this.idle();
    const blocks = await this.find(".entry:last-child > :not(.item)").allTextContents();
    return blocks.join("").trimEnd();
  }

  async openFile(name: string, content: string | Buffer): Promise<void> {
    await this.find("#file-picker").setInputFiles({
      name,
      mimeType: "text/plain",
      buffer: Buffer.from(content),
    });
  }

  async runFile(name: string, content: string): Promise<void> {
    await this.show("editor");
    await this.openFile(name, content);
    await this.page.getByLabel(`The text of ${name}`).waitFor();
    await this.click("#run");
  }

  async editorText(): Promise<string> {
    return (await this.find("#editor .cm-line").allTextContents()).join("\n");
  }

  async view(command: string, expression: string): Promise<void> {
    await this.show("viewer");
    await this.fill("#expression", expression);
    await this.find("#view-show").click();
    await this.click(`#view-${command}`);
  }

  async share(): Promise<string> {
    await this.menu("#share");
    await this.find("#share-dialog[open]").waitFor();
    const link = await this.find("#link").inputValue();
    await this.press("Escape");
    return link;
  }
}
