// The notices of the libraries that the page ships, which their licences ask to go with it.

import { execFileSync } from "node:child_process";
import { readdir, readFile } from "node:fs/promises";
import { dirname, join } from "node:path";

interface Library {
  name: string;
  folder: string;
}

interface Crate {
  name: string;
  version: string;
  manifest_path: string;
}

function cargo(...args: string[]): string {
  return execFileSync("cargo", args, { encoding: "utf8", maxBuffer: 1 << 26 });
}

function crates(): Library[] {
  const selection = ["--no-default-features", "--features", "web"];
  const target = "wasm32-unknown-unknown";
  const tree = cargo(
    "tree",
    ...selection,
    "--target",
    target,
    "--edges",
    "normal,no-proc-macro",
    "--prefix",
    "none",
  );
  const linked = new Set(tree.split("\n").slice(1));
  const metadata = cargo("metadata", ...selection, "--filter-platform", target, "--format-version", "1");
  const all: Crate[] = JSON.parse(metadata).packages;
  return all
    .filter(({ name, version }) => linked.has(`${name} v${version}`))
    .map(({ name, manifest_path }) => ({ name, folder: dirname(manifest_path) }));
}

function packages(inputs: string[]): Library[] {
  const names = inputs.flatMap((path) => /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
  return [...new Set(names)].map((name) => ({ name, folder: join("node_modules", name) }));
}

/** `inputs` are the paths of the files in the bundle. */
export async function licences(inputs: string[]): Promise<string> {
  const users = new Map<string, string[]>();
  for (const { name, folder } of [...packages(inputs), ...crates()]) {
    for (const file of (await readdir(folder)).filter((each) => /^(licen[cs]e|copyright)/i.test(each))) {
      const text = (await readFile(join(folder, file), "utf8")).trim();
      users.set(text, [...(users.get(text) ?? []), name]);
    }
  }
  return [...users].map(([text, names]) => `=== ${names.join(", ")} ===\n\n${text}\n`).join("\n\n");
}
