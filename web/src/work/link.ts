// A workspace in a link's fragment, which a browser never sends to the host: `#v1=`, and then its JSON,
// deflated and in URL-safe Base64.

import type { SourceFile } from "../core/protocol.ts";
import { readWorkspace, VERSION, type Workspace } from "./workspace.ts";

const MAX_BYTES = 4 << 20;
const MAX_FILES = 100;
const FORM = /^#v(\d+)=(.*)$/s;

export function isLink(fragment: string): boolean {
  return FORM.test(fragment);
}

/** The active file, and those that it names, however indirectly. */
function usedFiles({ files, activeFile, session }: Workspace): SourceFile[] {
  const used = new Set(
    files.filter((file) => file.name === activeFile || file.name === session?.lesson?.name),
  );
  for (const user of used) {
    for (const file of files) {
      if (user.text.includes(file.name)) used.add(file);
    }
  }
  return [...used];
}

/** The history stays private. So do the definitions, unless an open view or a lesson needs them. */
export async function writeLink(workspace: Workspace): Promise<string> {
  const hasView = workspace.panes.includes("viewer");
  const shared: Workspace = {
    ...workspace,
    files: usedFiles(workspace),
    history: [],
    session: hasView || workspace.session?.lesson ? workspace.session : null,
    view: hasView ? workspace.view : { ...workspace.view, expression: "" },
  };
  const deflated = new Blob([JSON.stringify(shared)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#v${VERSION}=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** `null` if there are more than `MAX_BYTES`. */
async function inflate(base64: string): Promise<string | null> {
  const binary = atob(base64.replaceAll("-", "+").replaceAll("_", "/"));
  const deflated = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
  const reader = deflated.stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > MAX_BYTES) return null;
    chunks.push(next.value);
  }
  return new Blob(chunks).text();
}

/** Throws an error that says why, if the link cannot be read. */
export async function readLink(fragment: string): Promise<Workspace> {
  const [, version, base64 = ""] = FORM.exec(fragment) ?? [];
  if (Number(version) !== VERSION) throw new Error("it was made by another version of this page");
  const json = await inflate(base64).catch(() => {
    throw new Error("it is damaged, or a part of it is missing");
  });
  if (json === null) throw new Error(`it holds more than ${MAX_BYTES >> 20} MiB`);
  const files: unknown = JSON.parse(json)?.files;
  if (Array.isArray(files) && files.length > MAX_FILES)
    throw new Error(`it holds more than ${MAX_FILES} files`);
  return readWorkspace(json);
}
