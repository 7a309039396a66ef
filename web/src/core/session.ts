// The user's session, which outlives the worker that runs it.

import type { SavedSession } from "../work/workspace.ts";
import type { Action, Listener, Request, Result, SessionState, SourceFile } from "./protocol.ts";
import { Queue, type Remote, WorkerLost } from "./remote.ts";

const FRESH: SessionState = {
  language: "repl",
  strategy: "need",
  prompt: "rePL need> ",
  openItem: null,
  script: "",
  lesson: null,
};

export class Session {
  state: SessionState = FRESH;
  /** The script of the session as the current lesson found it. */
  private beforeLesson = "";
  private readonly queue = new Queue();
  private sentFiles: SourceFile[] | null = null;

  /** `files` gives a new array whenever a file has changed. */
  constructor(
    private readonly remote: Remote,
    private readonly files: () => SourceFile[],
  ) {}

  get saved(): SavedSession {
    const { script, lesson } = this.state;
    return { script, lesson: lesson && { ...lesson, before: this.beforeLesson } };
  }

  /** If the worker is lost, the session is made again with the items that had ended, and the error is thrown. */
  run(action: Action, listener: Listener, stop?: AbortSignal): Promise<void> {
    return this.queue.add(async () => {
      let items = 0;
      const counting: Listener = (message) => {
        if (message.kind === "itemEnd") items += 1;
        listener(message);
      };
      try {
        await this.apply(action, counting, stop);
      } catch (error) {
        await this.recover(action.kind === "enter" && items > 0 ? { ...action, items } : null);
        throw error;
      }
    });
  }

  /** For a request that leaves the session as it is. It is dropped if it is stopped before its turn. */
  ask<R extends Request>(request: R, listener?: Listener, stop?: AbortSignal): Promise<Result<R> | null> {
    return this.queue.add(async () => {
      try {
        return stop?.aborted ? null : await this.call(request, listener, stop);
      } catch (error) {
        await this.recover(null);
        throw error;
      }
    });
  }

  /** `listener` is told of errors, and of the item where a lesson waits. */
  restore(saved: SavedSession, listener: Listener, stop?: AbortSignal): Promise<void> {
    return this.queue.add(async () => {
      try {
        await this.rebuild(saved, listener, stop);
      } catch (error) {
        // What was stored must not be replaced by the part of it that was restored.
        this.state = { ...FRESH, script: saved.script };
        await this.recover(null);
        throw error;
      }
    });
  }

  private async call<R extends Request>(
    request: R,
    listener?: Listener,
    stop?: AbortSignal,
  ): Promise<Result<R>> {
    try {
      const files = this.files();
      if (files !== this.sentFiles) await this.remote.call({ kind: "files", files });
      this.sentFiles = files;
      return await this.remote.call(request, listener, stop);
    } catch (error) {
      this.sentFiles = null;
      throw error;
    }
  }

  private async apply(action: Action, listener?: Listener, stop?: AbortSignal): Promise<void> {
    const state = await this.call(action, listener, stop);
    if (state.lesson && state.lesson.name !== this.state.lesson?.name) this.beforeLesson = this.state.script;
    this.state = state;
  }

  private async rebuild(
    { script, lesson }: SavedSession,
    listener?: Listener,
    stop?: AbortSignal,
  ): Promise<void> {
    const errorsOnly: Listener = (message) => {
      if (message.kind === "diagnostic" && message.problem.severity === "error") listener?.(message);
    };
    if (lesson) {
      // Playing it again gives back what it had evaluated, and the way back through its items.
      await this.apply({ kind: "restore", script: lesson.before }, undefined, stop);
      await this.apply({ kind: "enter", text: `:demo ${lesson.name}` }, undefined, stop);
      this.beforeLesson = lesson.before;
      for (let item = 0; item < lesson.items && this.state.lesson && !stop?.aborted; item += 1) {
        await this.apply({ kind: "lesson", action: "run" }, undefined, stop);
      }
    }
    if (this.state.script !== script || !lesson)
      await this.apply({ kind: "restore", script }, errorsOnly, stop);
    if (this.state.lesson) await this.apply({ kind: "enter", text: ":demo" }, listener, stop);
  }

  /** Each attempt asks for less than the one before, in case it was that which ended the worker. */
  private async recover(endedItems: Action | null): Promise<void> {
    const { saved, state, beforeLesson } = this;
    const attempts: (() => Promise<void>)[] = [
      async () => {
        await this.rebuild(saved);
        if (endedItems) await this.apply(endedItems);
      },
      () => this.rebuild(saved),
      () => this.rebuild({ ...saved, lesson: null }),
    ];
    for (const attempt of attempts) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof WorkerLost)) throw error;
        this.state = state;
        this.beforeLesson = beforeLesson;
      }
    }
  }
}
