import { App } from "./app.ts";
import { LocalCore } from "./core/local.ts";
import { Remote } from "./core/remote.ts";
import { connectHeader, warn } from "./ui/header.ts";
import { openWorkspace, reasonOf } from "./work/store.ts";
import "./styles/theme.css";
import "./styles/layout.css";
import "./styles/code.css";
import "./styles/transcript.css";
import "./styles/viewer.css";

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(WASM_FILE);
  if (!response.ok) throw new Error(`${WASM_FILE} gave status ${response.status}`);
  // To compile while it loads needs the right type, which not every host gives.
  const headers = { "Content-Type": "application/wasm" };
  return WebAssembly.compileStreaming(new Response(response.body, { headers }));
}

async function main(): Promise<void> {
  connectHeader();
  const [module, opened] = await Promise.all([compile(), openWorkspace(location.hash, warn)]);
  const newRemote = (): Remote => new Remote(module, new URL(WORKER_FILE, location.href));
  new App(opened, await LocalCore.start(module), newRemote).start();
}

main().catch((error: unknown) => {
  const advice =
    location.protocol === "file:" ? " It must be served over HTTP, and not opened as a file." : "";
  warn(`The page could not start: ${reasonOf(error)}.${advice}`);
});
