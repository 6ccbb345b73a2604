/** The pane of files that a program wrote. */
import type { PythonWorker } from "taipan";

const MOST_FILES = 100;
const PREVIEW_CHARACTERS = 4000;

async function* walk(python: PythonWorker, folder: string): AsyncGenerator<string> {
  for (const name of await python.listFiles(folder || ".")) {
    if (name.endsWith("/")) yield* walk(python, folder + name);
    else yield folder + name;
  }
}

function preview(content: Uint8Array): string {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(content);
    return text.length > PREVIEW_CHARACTERS ? `${text.slice(0, PREVIEW_CHARACTERS)}…` : text;
  } catch {
    return "(not UTF-8 text)";
  }
}

function describeFile(path: string, content: Uint8Array): HTMLElement {
  // With this type, even an HTML file is saved and never shown as a page.
  const href = URL.createObjectURL(new Blob([content.slice()], { type: "application/octet-stream" }));
  const link = Object.assign(document.createElement("a"), { href, download: path.split("/").at(-1), text: "save" });
  const summary = document.createElement("summary");
  summary.append(`${path} (${content.length} bytes)`, link);
  const details = document.createElement("details");
  details.append(summary, Object.assign(document.createElement("pre"), { textContent: preview(content) }));
  return details;
}

export function clearFiles(pane: HTMLElement): void {
  for (const link of pane.querySelectorAll("a")) URL.revokeObjectURL(link.href);
  pane.replaceChildren();
}

export async function showFiles(pane: HTMLElement, python: PythonWorker): Promise<void> {
  for (const folder of ["", "/tmp/"]) {
    for await (const path of walk(python, folder)) {
      if (pane.childElementCount === MOST_FILES) return pane.append("…and more");
      // A symbolic link may lead nowhere.
      const content = await python.readFile(path).catch(() => undefined);
      if (content !== undefined) pane.append(describeFile(path, content));
      pane.querySelector("details")?.setAttribute("open", "");
    }
  }
}
