// Checks the editor's text in a worker of its own, so that it goes on while a program runs.

import type { Completions, Language, Problem, SourceFile } from "./protocol.ts";
import { Queue, type Remote } from "./remote.ts";

/** For a whole file. */
const TIME_LIMIT_MILLISECONDS = 10_000;

export class Checker {
  private readonly queue = new Queue();
  private running: AbortController | null = null;

  constructor(private readonly remote: Remote) {}

  /** Gives nothing if a later check has replaced it, or if it failed. Running the file then says why. */
  check(file: string, files: SourceFile[]): Promise<Problem[]> {
    this.running?.abort();
    const running = new AbortController();
    this.running = running;
    const checked = this.queue.add(async () => {
      if (running.signal.aborted) return [];
      await this.remote.call({ kind: "files", files });
      const timer = setTimeout(() => running.abort(), TIME_LIMIT_MILLISECONDS);
      return this.remote
        .call({ kind: "check", file }, undefined, running.signal)
        .finally(() => clearTimeout(timer));
    });
    return checked.catch(() => []);
  }

  /** With the names of the file that was checked last. */
  complete(before: string, language: Language): Promise<Completions | null> {
    return this.queue.add(() => this.remote.call({ kind: "complete", before, language })).catch(() => null);
  }
}
