// Makes web/dist from the sources and a WebAssembly module, whose path is the argument.

import { createHash } from "node:crypto";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { extname } from "node:path";
import { type BuildOptions, build, type OutputFile } from "esbuild";
import { licences } from "./licences.ts";

const COMMON = {
  bundle: true,
  minify: true,
  write: false,
  metafile: true,
  outdir: "dist",
  target: ["chrome123", "firefox120", "safari17.5"],
  loader: { ".repl": "text" },
} satisfies BuildOptions;

/** The name holds a hash of the content, so a cache can never mix the files of two builds. */
async function publish(stem: string, extension: string, content: Uint8Array): Promise<string> {
  const name = `${stem}-${createHash("sha256").update(content).digest("hex").slice(0, 10)}${extension}`;
  await writeFile(`dist/${name}`, content);
  return name;
}

function output(files: OutputFile[], extension: string): Uint8Array {
  const file = files.find(({ path }) => extname(path) === extension);
  if (!file) throw new Error(`the bundle has no ${extension} file`);
  return file.contents;
}

const [wasmPath] = process.argv.slice(2);
if (!wasmPath) throw new Error("name the WebAssembly module");
await rm("dist", { recursive: true, force: true });
await mkdir("dist");

const wasm = await publish("core", ".wasm", await readFile(wasmPath));
const workerBundle = await build({ ...COMMON, entryPoints: ["src/worker.ts"] });
const worker = await publish("worker", ".js", output(workerBundle.outputFiles, ".js"));
const define = { WASM_FILE: JSON.stringify(wasm), WORKER_FILE: JSON.stringify(worker) };
const page = await build({ ...COMMON, entryPoints: ["src/main.ts"], define });
const script = await publish("page", ".js", output(page.outputFiles, ".js"));
const style = await publish("page", ".css", output(page.outputFiles, ".css"));

const html = await readFile("src/index.html", "utf8");
await writeFile(
  "dist/index.html",
  html.replace("{{wasm}}", wasm).replace("{{script}}", script).replace("{{style}}", style),
);
await writeFile("dist/licences.txt", await licences(Object.keys(page.metafile.inputs)));
