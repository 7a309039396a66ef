// Chooses, makes, opens, renames, downloads and deletes the editor's files.

import type { LocalCore } from "../core/local.ts";
import type { Files } from "../work/files.ts";
import { byId, element, onClick } from "./dom.ts";

/** One more than the core accepts, so that it is the core that says a file is too large. */
const READ_BYTES = (1 << 20) + 1;
const NAME_ADVICE = "A name that ends in .dpl makes it dPL, and any other rePL.";

function download(name: string, text: string): void {
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function connectFileBar(files: Files, core: LocalCore, warn: (words: string) => void): void {
  const chooser = byId<HTMLSelectElement>("file-name");
  const picker = byId<HTMLInputElement>("file-picker");

  const showNames = (): void => {
    chooser.replaceChildren(
      ...files.all.map(({ name }) => new Option(name, name, false, name === files.active.name)),
    );
  };
  const open = async (chosen: File[]): Promise<void> => {
    for (const file of chosen) {
      const bytes = [...new Uint8Array(await file.slice(0, READ_BYTES).arrayBuffer())];
      const decoded = core.ask({ kind: "decode", file: file.name, bytes }) ?? {
        error: `cannot read ${file.name}`,
      };
      if ("error" in decoded) warn(decoded.error);
      else files.add(file.name, decoded.text);
    }
  };

  files.onChange(showNames);
  showNames();
  chooser.addEventListener("change", () => files.activate(chooser.value));
  picker.addEventListener("change", async () => {
    await open([...(picker.files ?? [])]);
    picker.value = "";
  });
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener(
    "drop",
    (event: DragEvent) => {
      const dropped = [...(event.dataTransfer?.files ?? [])];
      if (dropped.length === 0) return;
      event.preventDefault();
      event.stopPropagation();
      void open(dropped);
    },
    { capture: true },
  );

  onClick("file-open", () => picker.click());
  onClick("file-download", () => download(files.active.name, files.active.text));
  onClick("file-new", () => {
    const name = prompt(`Name the new file. ${NAME_ADVICE}`, "program.dpl");
    if (name) files.add(name, "");
  });
  onClick("file-rename", () => {
    const name = prompt(`Rename the file. ${NAME_ADVICE}`, files.active.name);
    if (name) files.renameActive(name);
  });
  onClick("file-delete", () => {
    const { name, text } = files.active;
    if (text.trim() === "" || confirm(`Delete ${name} from this browser? This cannot be undone.`))
      files.deleteActive();
  });
}
