// A browser and a server for the tests of one file. Each test has a fresh profile, and fails if the page
// throws, breaks its own security policy, or asks for anything from elsewhere.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import type { BrowserContextOptions } from "playwright-core";
import { launch, PROJECTOR, User } from "../tools/browser.ts";
import { serve } from "../tools/server.ts";

export const site = await serve(0);
const browser = await launch();

after(async () => {
  await browser.close();
  site.close();
});

export function pageTest(
  name: string,
  body: (user: User) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  test(name, async () => {
    const context = await browser.newContext({ viewport: PROJECTOR, ...options });
    const faults: string[] = [];
    const isOurs = (url: string): boolean => url.startsWith(site.url) || /^(blob|data):/.test(url);
    await context.route(
      (url) => !isOurs(url.href),
      (route) => route.abort(),
    );
    context.on("request", (request) => {
      if (!isOurs(request.url())) faults.push(`a request for ${request.url()}`);
    });
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) faults.push(message.text());
    });
    try {
      const user = new User(await context.newPage());
      await user.visit(site.url);
      await body(user);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

/** Another tab of the same browser. */
export async function newTab(user: User, url: string): Promise<User> {
  const other = new User(await user.page.context().newPage());
  await other.visit(url);
  return other;
}
