import { indentWithTab } from "@codemirror/commands";
import { python as pythonLanguage } from "@codemirror/lang-python";
import { indentUnit } from "@codemirror/language";
import { keymap } from "@codemirror/view";
import { basicSetup, EditorView } from "codemirror";
import { PythonError, PythonWorker } from "taipan";
import { clearFiles, showFiles } from "./files.ts";
import { Terminal } from "./terminal.ts";

const MAX_OUTPUT_BYTES = 2 ** 20;

function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

const runButton = element<HTMLButtonElement>("run");
const stopButton = element<HTMLButtonElement>("stop");
const menu = element<HTMLSelectElement>("examples");
const terminal = new Terminal(element("output"), element("input"));

/** An example's first line is a comment that names it. */
const examples = Object.values(
  import.meta.glob<string>("./examples/*.py", { query: "?raw", import: "default", eager: true }),
);

const editor = new EditorView({
  doc: examples[0],
  parent: element("editor"),
  extensions: [
    keymap.of([{ key: "Mod-Enter", run: pressRun }, indentWithTab]),
    basicSetup,
    pythonLanguage(),
    indentUnit.of("    "),
    EditorView.contentAttributes.of({ "aria-label": "Python program" }),
  ],
});

function pressRun(): boolean {
  runButton.click();
  return true;
}

function startPython(): PythonWorker {
  return new PythonWorker({
    stdout: (text) => terminal.write(text, "plain"),
    stderr: (text) => terminal.write(text, "error"),
    stdin: () => terminal.readLine(),
    argv: ["main.py"],
    maxOutputBytes: MAX_OUTPUT_BYTES,
  });
}

/** Each run has a fresh interpreter, which starts while the user is still typing. */
let nextPython = startPython();

/** Returns what to show as the status. */
async function execute(python: PythonWorker, signal: AbortSignal): Promise<string> {
  try {
    await python.run(editor.state.doc.toString(), { filename: "main.py", signal });
    return "Finished";
  } catch (error) {
    if (signal.aborted) return "Stopped";
    if (error instanceof PythonError && error.type === "SystemExit") return `Exited ${error.message}`;
    terminal.write(error instanceof PythonError ? error.traceback : `${error}\n`, "error");
    return "Failed";
  }
}

function showState(status: string, isRunning: boolean): void {
  element("status").textContent = status;
  runButton.disabled = isRunning;
  stopButton.disabled = !isRunning;
}

async function run(): Promise<void> {
  const python = nextPython;
  const controller = new AbortController();
  stopButton.onclick = () => controller.abort();
  terminal.clear();
  clearFiles(element("files"));
  showState("Running…", true);
  const status = await execute(python, controller.signal);
  terminal.closeInput();
  await showFiles(element("files"), python).catch((error) => element("files").append(error.message));
  terminal.flush();
  nextPython = startPython();
  showState(status, false);
  await python.close();
}

menu.append(...examples.map((source) => new Option(source.slice("# ".length, source.indexOf("\n")))));
menu.onchange = () => {
  editor.dispatch({ changes: { from: 0, to: editor.state.doc.length, insert: examples[menu.selectedIndex] } });
};
runButton.onclick = run;
