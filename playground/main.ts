import { Editor } from "./editor.ts";
import { clearFiles, showFiles } from "./files.ts";
import { Keyboard } from "./keyboard.ts";
import { fragmentFor, programIn } from "./links.ts";
import { Process } from "./process.ts";
import { Programs } from "./programs.ts";
import { Terminal } from "./terminal.ts";
import { Wheels } from "./wheels.ts";

function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

const runButton = element<HTMLButtonElement>("run");
const stopButton = element<HTMLButtonElement>("stop");
const wheelPicker = element<HTMLInputElement>("wheel");
const terminal = new Terminal(element("terminal"), element("output"));
const keyboard = new Keyboard(element("input"), terminal);
const programs = new Programs(element("examples"));
const editor = new Editor(element("editor"), (text) => {
  notify(programs.save(text) ? "" : "This browser will not keep your program. Share gives a link that holds it.");
  forgetLink();
});
const wheels = new Wheels(element("wheels"), () => void takeProcess().close());

let nextProcess = new Process(terminal, keyboard, []);

function takeProcess(): Process {
  const taken = nextProcess;
  nextProcess = new Process(terminal, keyboard, wheels.packages);
  return taken;
}

function notify(text: string): void {
  element("notice").textContent = text;
}

function showState(status: string, isRunning: boolean): void {
  element("status").textContent = status;
  runButton.disabled = isRunning;
  stopButton.disabled = !isRunning;
}

async function run(): Promise<void> {
  const controller = new AbortController();
  stopButton.onclick = () => controller.abort();
  terminal.clear();
  clearFiles(element("files"));
  showState("Running…", true);
  element("results").scrollIntoView({ block: "nearest" });
  await wheelsRestored;
  const process = takeProcess();
  const status = await process.run(editor.text, controller.signal);
  keyboard.close();
  await process.files().then(
    (files) => showFiles(element("files"), files),
    (error) => element("files").append(error.message),
  );
  await process.close(status === "Finished" ? controller.signal : undefined);
  terminal.showEnd();
  showState(status, false);
}

async function share(): Promise<void> {
  history.replaceState(null, "", await fragmentFor(editor.text));
  try {
    await navigator.clipboard.writeText(location.href);
    notify("The link is copied.");
  } catch {
    notify("The link is in the address bar.");
  }
}

function forgetLink(): void {
  if (location.hash !== "") history.replaceState(null, "", location.pathname + location.search);
}

/** A shared program is only shown. The user decides whether it runs. */
async function openLink(): Promise<void> {
  const shared = await programIn(location.hash).catch(() => notify("This link is damaged, or was cut short."));
  if (shared === undefined || shared === editor.text) return;
  programs.chooseShared(shared);
  editor.open(shared);
}

async function addWheels(): Promise<void> {
  notify("");
  for (const file of Array.from(wheelPicker.files ?? [])) {
    await wheels.add(file).catch((error) => notify(`${file.name} was not added: ${error.message}`));
  }
  wheelPicker.value = "";
}

function handleKey(event: KeyboardEvent): void {
  const isCommand = event.ctrlKey || event.metaKey;
  const isInEditor = element("editor").contains(event.target as Node);
  const stops = (isCommand && event.key === ".") || (event.key === "Escape" && !isInEditor);
  if (!stops && !(isCommand && event.key === "Enter")) return;
  event.preventDefault();
  (stops ? stopButton : runButton).click();
}

const wheelsRestored = wheels.restore().catch(() => notify("The wheels that you added could not be read."));
editor.open(programs.text);
void openLink();

runButton.onclick = run;
wheelPicker.onchange = addWheels;
element("add-wheel").onclick = () => wheelPicker.click();
element("share").onclick = share;
element("examples").onchange = () => {
  editor.open(programs.text);
  forgetLink();
};
addEventListener("hashchange", openLink);
addEventListener("keydown", handleKey, { capture: true });
