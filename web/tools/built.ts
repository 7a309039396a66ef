// The built core under Node.js, and the repository's scripts as its files.

import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { SourceFile } from "../src/core/protocol.ts";

export async function builtModule(): Promise<WebAssembly.Module> {
  const name = (await readdir("dist")).find((file) => file.endsWith(".wasm"));
  if (!name) throw new Error("run web/build first");
  return WebAssembly.compile(await readFile(join("dist", name)));
}

/** The scripts in and below a folder of the repository, named by their paths from there. */
export async function scriptsIn(folder: string): Promise<SourceFile[]> {
  const root = join("..", folder);
  const names = (await readdir(root, { recursive: true })).filter((name) => /\.(repl|dpl|simpl)$/.test(name));
  return Promise.all(
    names.sort().map(async (name) => ({ name, text: await readFile(join(root, name), "utf8") })),
  );
}

/** The bytes of all the page's files, each under gzip. */
export async function compressedSize(): Promise<number> {
  let bytes = 0;
  for (const name of await readdir("dist")) bytes += gzipSync(await readFile(join("dist", name))).length;
  return bytes;
}
