// A copy of the core in a worker, which is replaced if it fails.

import type { Listener, Message, Request, Result } from "./protocol.ts";
import { StopSignal } from "./stop-signal.ts";

export interface ToWorker {
  module: WebAssembly.Module;
  request: Request;
  stopUrl: string;
}

export type FromWorker = Message | { kind: "done"; result: unknown } | { kind: "failed"; reason: string };

/** How long a worker has to answer Stop before it is ended. */
const PATIENCE_MILLISECONDS = 2000;

/** The worker has been replaced, and all that it held is gone. */
export class WorkerLost extends Error {
  constructor(
    reason: string,
    readonly wasStopped: boolean,
  ) {
    super(reason);
  }
}

export class Remote {
  private worker: Worker | null = null;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly script: URL,
  ) {}

  /** One call at a time. It fails with `WorkerLost`. */
  call<R extends Request>(request: R, listener?: Listener, stop?: AbortSignal): Promise<Result<R>> {
    this.worker ??= new Worker(this.script);
    const worker = this.worker;
    const signal = new StopSignal();
    let watchdog: ReturnType<typeof setTimeout> | undefined;

    return new Promise((resolve, reject) => {
      const finish = (): void => {
        clearTimeout(watchdog);
        signal.raise();
        stop?.removeEventListener("abort", onStop);
      };
      const lose = (reason: string, wasStopped: boolean): void => {
        finish();
        worker.onmessage = null;
        worker.terminate();
        this.worker = null;
        reject(new WorkerLost(reason, wasStopped));
      };
      const onStop = (): void => {
        signal.raise();
        watchdog = setTimeout(() => lose("it did not answer", true), PATIENCE_MILLISECONDS);
      };
      worker.onerror = (event: ErrorEvent): void =>
        lose(event.message || "the worker could not start", false);
      worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
        if (data.kind === "failed") {
          lose(data.reason, false);
        } else if (data.kind === "done") {
          finish();
          resolve(data.result as Result<R>);
        } else {
          listener?.(data);
        }
      };
      if (stop?.aborted) onStop();
      stop?.addEventListener("abort", onStop);
      worker.postMessage({ module: this.module, request, stopUrl: signal.url } satisfies ToWorker);
    });
  }
}

/** Runs tasks one after another, in the order given. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  add<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(task);
    this.last = result.catch(() => {});
    return result;
  }
}
