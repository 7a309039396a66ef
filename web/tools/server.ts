// Serves web/dist on this machine only, as plainly as the plainest host would.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";

/** The page must not count on being at the root. */
const PATH = "/course/repl/";
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".txt": "text/plain; charset=utf-8",
};

export interface Site {
  url: string;
  close(): void;
}

/** Port 0 takes any that is free. */
export async function serve(port: number): Promise<Site> {
  const server = createServer(async (request, response) => {
    const found = /^([\w-]+\.\w+)?$/.exec(
      request.url?.startsWith(PATH) ? request.url.slice(PATH.length) : "/",
    );
    const name = found && (found[1] ?? "index.html");
    const content = name && (await readFile(join("dist", name)).catch(() => null));
    if (name && content) {
      response
        .writeHead(200, { "Content-Type": TYPES[extname(name)] ?? "application/octet-stream" })
        .end(content);
    } else {
      response.writeHead(404).end();
    }
  });
  await new Promise<void>((resolve) => server.listen(port, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${PATH}`,
    close: () => server.close().closeAllConnections(),
  };
}
