// The files that are open in the editor. There is always at least one.

import type { SourceFile } from "../core/protocol.ts";
import { plainName, unusedName } from "./workspace.ts";

const BLANK: SourceFile = { name: "program.repl", text: "" };

/** The editor and the core both count lines that end in `\n`. */
function withPlainLineEnds({ name, text }: SourceFile): SourceFile {
  return { name, text: text.replace(/\r\n?/g, "\n") };
}

export class Files {
  /** Replaced at each change, and never changed in place. */
  all: SourceFile[];
  private readonly listeners: (() => void)[] = [];

  constructor(
    files: SourceFile[],
    private activeName: string,
  ) {
    this.all = files.map(withPlainLineEnds);
  }

  get active(): SourceFile {
    return this.find(this.activeName) ?? this.all[0] ?? BLANK;
  }

  find(name: string): SourceFile | undefined {
    return this.all.find((file) => file.name === name);
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  replaceAll(files: SourceFile[], activeName: string = this.activeName): void {
    this.all = files.length > 0 ? files : [BLANK];
    this.activeName = activeName;
    for (const listener of this.listeners) listener();
  }

  activate(name: string): void {
    if (this.find(name)) this.replaceAll(this.all, name);
  }

  setText(name: string, text: string): void {
    this.replaceAll(this.all.map((file) => (file.name === name ? { name, text } : file)));
  }

  /** A file of that name is never replaced: the new one gets a number. */
  add(wanted: string, text: string): void {
    const name = unusedName(plainName(wanted), this.all);
    this.replaceAll([...this.all, withPlainLineEnds({ name, text })], name);
  }

  renameActive(wanted: string): void {
    const { active } = this;
    const others = this.all.filter((file) => file !== active);
    const name = unusedName(plainName(wanted), others);
    this.replaceAll(
      this.all.map((file) => (file === active ? { name, text: file.text } : file)),
      name,
    );
  }

  deleteActive(): void {
    const { active } = this;
    this.replaceAll(this.all.filter((file) => file !== active));
  }
}
