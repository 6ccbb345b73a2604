/** The program's standard input. Lines that are pasted ahead wait until it asks for them. */
import type { Terminal } from "./terminal.ts";

export class Keyboard {
  private deliver: ((line: string | null) => void) | undefined;

  constructor(
    private readonly field: HTMLTextAreaElement,
    private readonly terminal: Terminal,
  ) {
    field.oninput = () => this.takeLine();
    field.onkeydown = (event) => {
      const isEnd = event.ctrlKey && event.key === "d";
      if (event.isComposing || (event.key !== "Enter" && !isEnd)) return;
      event.preventDefault();
      if (isEnd && field.value === "") return this.finish(null);
      field.value += "\n";
      this.takeLine();
    };
  }

  /** The next line, or `null` after Ctrl+D. */
  readLine(): Promise<string | null> {
    return new Promise((resolve) => {
      this.deliver = resolve;
      if (this.takeLine()) return;
      this.field.hidden = false;
      this.terminal.showEnd();
      this.field.focus();
    });
  }

  close(): void {
    this.deliver = undefined;
    this.field.hidden = true;
    this.field.value = "";
  }

  private takeLine(): boolean {
    const { value } = this.field;
    const end = value.indexOf("\n");
    if (end < 0 || this.deliver === undefined) return false;
    this.field.value = value.slice(end + 1);
    this.finish(value.slice(0, end));
    return true;
  }

  private finish(line: string | null): void {
    this.field.hidden = true;
    this.terminal.write(`${line ?? ""}\n`, "typed");
    this.deliver?.(line);
    this.deliver = undefined;
  }
}
