declare module "*.repl" {
  const text: string;
  export default text;
}

declare module "*.css";

/** The names of the other built files, which `tools/bundle.ts` fills in. */
declare const WASM_FILE: string;
declare const WORKER_FILE: string;
