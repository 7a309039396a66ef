// The work that Stop can end, and the bar that shows while it lasts.

import { byId, onClick } from "./dom.ts";

/** Shorter work is over before anyone could react. */
const DELAY_MILLISECONDS = 250;

export class Activity {
  private readonly running = new Set<AbortController>();
  private ticker: ReturnType<typeof setInterval> | undefined;

  constructor() {
    onClick("stop", () => this.stop());
  }

  get isBusy(): boolean {
    return this.running.size > 0;
  }

  stop(): void {
    for (const controller of this.running) controller.abort();
  }

  async track<T>(work: (stop: AbortSignal) => Promise<T>, controller = new AbortController()): Promise<T> {
    if (!this.isBusy) this.begin();
    this.running.add(controller);
    try {
      return await work(controller.signal);
    } finally {
      this.running.delete(controller);
      if (!this.isBusy) this.end();
    }
  }

  private begin(): void {
    const started = performance.now();
    byId("panes").setAttribute("aria-busy", "true");
    this.ticker = setInterval(() => {
      byId("activity").hidden = false;
      byId("elapsed").textContent = `running, ${Math.floor((performance.now() - started) / 1000)} s`;
    }, DELAY_MILLISECONDS);
  }

  private end(): void {
    clearInterval(this.ticker);
    byId("panes").setAttribute("aria-busy", "false");
    byId("activity").hidden = true;
  }
}
