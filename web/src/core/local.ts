// A copy of the core on the page's own thread, for what is quick and evaluates nothing.

import { Instance } from "./instance.ts";
import type { Listener, Request, Result } from "./protocol.ts";

export class LocalCore {
  private constructor(
    private readonly module: WebAssembly.Module,
    private instance: Instance | null,
  ) {}

  static async start(module: WebAssembly.Module): Promise<LocalCore> {
    return new LocalCore(module, await Instance.start(module));
  }

  /** `null` if the core failed, and while it starts again. */
  ask<R extends Request>(request: R, listener?: Listener): Result<R> | null {
    try {
      return this.instance?.call(request, listener) ?? null;
    } catch (error) {
      console.error(error);
      this.instance = null;
      void Instance.start(this.module).then((instance) => {
        this.instance = instance;
      });
      return null;
    }
  }
}
