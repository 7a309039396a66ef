// One running copy of the WebAssembly module. `src/web/exports.rs` is the other side.

import type { Listener, Message, Request, Result } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  request_buffer(length: number): number;
  handle_request(): void;
}

type Reply = Message | { kind: "done"; result: unknown } | { kind: "refused" | "panic"; reason: string };

export class Instance {
  private listener: Listener = () => {};
  private isStopped: () => boolean = () => false;
  private outcome: { result: unknown } | Error = new Error("no request was made");
  private exports!: Exports;

  private constructor() {}

  static async start(module: WebAssembly.Module): Promise<Instance> {
    const instance = new Instance();
    const page = {
      now_milliseconds: (): number => performance.now(),
      is_stopped: (): boolean => instance.isStopped(),
      send: (start: number, length: number): void => instance.receive(start, length),
    };
    instance.exports = (await WebAssembly.instantiate(module, { page })).exports as unknown as Exports;
    return instance;
  }

  /** After it has thrown, the instance must not be used again. */
  call<R extends Request>(
    request: R,
    listener: Listener = () => {},
    isStopped: () => boolean = () => false,
  ): Result<R> {
    this.listener = listener;
    this.isStopped = isStopped;
    const bytes = new TextEncoder().encode(JSON.stringify(request, wellFormed));
    this.bytesAt(this.exports.request_buffer(bytes.length), bytes.length).set(bytes);
    this.exports.handle_request();
    if (this.outcome instanceof Error) throw this.outcome;
    return this.outcome.result as Result<R>;
  }

  private bytesAt(start: number, length: number): Uint8Array {
    // An address above 2 GiB arrives as a negative number.
    return new Uint8Array(this.exports.memory.buffer, start >>> 0, length);
  }

  private receive(start: number, length: number): void {
    const reply: Reply = JSON.parse(new TextDecoder().decode(this.bytesAt(start, length)));
    switch (reply.kind) {
      case "done":
        this.outcome = reply;
        break;
      case "refused":
        this.outcome = new Error(reply.reason);
        break;
      case "panic":
        throw new Error(reply.reason);
      default:
        this.listener(reply);
    }
  }
}

/** Half of a surrogate pair has no UTF-8 form, and would make the whole request unreadable. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
}
