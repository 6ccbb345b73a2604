/** One run of the user's program, as `python main.py` would have it. */
import { PythonWorker, type TurnError } from "taipan";
import { readFiles, type WrittenFile } from "./files.ts";
import type { Keyboard } from "./keyboard.ts";
import type { Terminal } from "./terminal.ts";

const MAIN = "/home/python/main.py";
const MAX_OUTPUT_BYTES = 16 * 2 ** 20;

/** It gives a function that can be called for as long as this interpreter lives. */
const WARM_UP = "__import__('atexit') and (lambda: None)";

/** What Python does when the script ends. It sets no variable, since the program's threads may still use theirs. */
const WIND_DOWN = `
if "threading" in __import__("sys").modules: __import__("threading")._shutdown()
__import__("atexit")._run_exitfuncs()`;

export class Process {
  private readonly python: PythonWorker;
  private readonly probe: Promise<() => Promise<void>>;
  private source = "";
  private hasEnded = false;

  /** The interpreter starts now, while the user is still typing. */
  constructor(
    private readonly terminal: Terminal,
    keyboard: Keyboard,
    packages: Uint8Array[],
  ) {
    this.python = new PythonWorker({
      stdout: (text) => this.hasEnded || terminal.write(text, "plain"),
      stderr: (text) => this.hasEnded || terminal.write(text, "error"),
      stdin: () => (this.hasEnded ? null : keyboard.readLine()),
      argv: ["main.py"],
      env: { TZ: new Intl.DateTimeFormat().resolvedOptions().timeZone },
      maxOutputBytes: MAX_OUTPUT_BYTES,
      packages,
    });
    this.probe = this.python.run(WARM_UP);
    this.probe.catch(() => {});
  }

  /** Returns what to show as the status. */
  async run(source: string, signal: AbortSignal): Promise<string> {
    this.source = source;
    try {
      await this.python.writeFile(MAIN, source);
      const error = await this.runScript(signal);
      const status = this.conclude(error);
      if (error?.limit !== undefined) return status;
      const late = await this.python.execute(WIND_DOWN, { signal });
      return late.error === undefined ? status : this.conclude(late.error);
    } catch (error) {
      if (signal.aborted) return "Stopped";
      this.terminal.report(`${error}\n`);
      return "Failed";
    }
  }

  async files(): Promise<WrittenFile[]> {
    const probe = await this.probe;
    await probe().catch(() => {
      throw new Error("The program was stopped inside one long operation, so its files are lost.");
    });
    const isSource = ({ path, content }: WrittenFile) =>
      path === MAIN && new TextDecoder().decode(content) === this.source;
    return (await readFiles(this.python)).filter((file) => !isSource(file));
  }

  /** Runs finalizers, unless the signal is aborted. Nothing is printed afterwards. */
  async close(signal: AbortSignal = AbortSignal.abort()): Promise<void> {
    // A worker that is busy closing is ended at once by a second call.
    const end = (): void => void this.python.close().catch(() => {});
    const closing = this.python.close().catch(() => {});
    if (signal.aborted) end();
    signal.addEventListener("abort", end);
    await closing;
    this.hasEnded = true;
  }

  private async runScript(signal: AbortSignal): Promise<TurnError | undefined> {
    const options = { filename: MAIN, globals: { __file__: MAIN }, signal };
    // A script's last expression is not a result. The added line could change a syntax error, so that is found again.
    const { error } = await this.python.execute(`${this.source}\n\npass`, options);
    const hasNotRun = error?.traceback.startsWith("  File");
    return hasNotRun ? (await this.python.execute(this.source, options)).error : error;
  }

  private conclude(error: TurnError | undefined): string {
    if (error === undefined) return "Finished";
    if (error.type !== "SystemExit") {
      this.terminal.report(error.traceback);
      return "Failed";
    }
    if (/^(|None|0|False)$/.test(error.message)) return "Finished";
    if (/^-?\d+$/.test(error.message)) return `Exited with status ${error.message}`;
    this.terminal.report(`${error.message}\n`);
    return "Exited with status 1";
  }
}
