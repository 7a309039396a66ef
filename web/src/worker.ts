// A worker that runs one copy of the core.

import { Instance } from "./core/instance.ts";
import type { FromWorker, ToWorker } from "./core/remote.ts";
import { watchSignal } from "./core/stop-signal.ts";

let started: Promise<Instance> | undefined;

function post(message: FromWorker): void {
  postMessage(message);
}

addEventListener("message", async ({ data }: MessageEvent<ToWorker>) => {
  try {
    started ??= Instance.start(data.module);
    const instance = await started;
    post({ kind: "done", result: instance.call(data.request, post, watchSignal(data.stopUrl)) });
  } catch (error) {
    post({ kind: "failed", reason: String(error) });
  }
});
