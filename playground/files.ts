/** The pane of files that a program wrote. */
import type { PythonWorker } from "taipan";

const MOST_FILES = 100;
const PREVIEW_CHARACTERS = 4000;

const HOME = "/home/python/";
/** Python cannot write here. */
const SYSTEM_FOLDERS = ["/dev/", "/usr/lib/"];

export interface WrittenFile {
  readonly path: string;
  readonly content: Uint8Array;
}

async function* walk(python: PythonWorker, folder: string): AsyncGenerator<string> {
  for (const name of await python.listFiles(folder)) {
    if (!name.endsWith("/")) yield folder + name;
    else if (!SYSTEM_FOLDERS.includes(folder + name)) yield* walk(python, folder + name);
  }
}

/** It stops once there are more than can be shown. */
export async function readFiles(python: PythonWorker): Promise<WrittenFile[]> {
  const files: WrittenFile[] = [];
  for await (const path of walk(python, "/")) {
    // A symbolic link may lead nowhere.
    const content = await python.readFile(path).catch(() => undefined);
    if (content !== undefined && files.push({ path, content }) > MOST_FILES + 1) break;
  }
  return files;
}

function preview(content: Uint8Array): string {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(content);
    return text.length > PREVIEW_CHARACTERS ? `${text.slice(0, PREVIEW_CHARACTERS)}…` : text;
  } catch {
    return "(not UTF-8 text)";
  }
}

function describeFile({ path, content }: WrittenFile): HTMLElement {
  // With this type, even an HTML file is saved and never shown as a page.
  const href = URL.createObjectURL(new Blob([content.slice()], { type: "application/octet-stream" }));
  const link = Object.assign(document.createElement("a"), { href, download: path.split("/").at(-1), text: "save" });
  const summary = document.createElement("summary");
  summary.append(`${path.startsWith(HOME) ? path.slice(HOME.length) : path} (${content.length} bytes)`, link);
  const details = document.createElement("details");
  details.append(summary, Object.assign(document.createElement("pre"), { textContent: preview(content) }));
  return details;
}

export function clearFiles(pane: HTMLElement): void {
  for (const link of pane.querySelectorAll("a")) URL.revokeObjectURL(link.href);
  pane.replaceChildren();
}

export function showFiles(pane: HTMLElement, files: WrittenFile[]): void {
  pane.append(...files.slice(0, MOST_FILES).map(describeFile));
  if (files.length > MOST_FILES) pane.append("…and more");
  pane.querySelector("details")?.setAttribute("open", "");
}
