/** The output pane. What a program prints only ever becomes text nodes. */

type Style = "plain" | "error" | "typed";

export class Terminal {
  private unshown: { style: Style; text: string }[] = [];

  constructor(
    private readonly output: HTMLElement,
    private readonly input: HTMLInputElement,
  ) {}

  /** Shown at the next frame, so that a program that prints fast does not hold up the page. */
  write(text: string, style: Style): void {
    const last = this.unshown.at(-1);
    if (last === undefined) requestAnimationFrame(() => this.flush());
    if (last?.style === style) last.text += text;
    else this.unshown.push({ style, text });
  }

  flush(): void {
    const pane = this.output.parentElement!;
    const wasAtEnd = pane.scrollHeight - pane.scrollTop - pane.clientHeight < 40;
    for (const { style, text } of this.unshown.splice(0)) {
      this.output.append(Object.assign(document.createElement("span"), { className: style, textContent: text }));
    }
    if (wasAtEnd) pane.scrollTop = pane.scrollHeight;
  }

  clear(): void {
    this.unshown = [];
    this.output.replaceChildren();
  }

  /** The line typed, or `null` after Ctrl+D. */
  readLine(): Promise<string | null> {
    const { input } = this;
    this.flush();
    input.value = "";
    input.hidden = false;
    input.focus();
    return new Promise((resolve) => {
      input.onkeydown = (event) => {
        const isEnd = event.ctrlKey && event.key === "d";
        if (event.isComposing || (event.key !== "Enter" && !isEnd)) return;
        event.preventDefault();
        this.closeInput();
        this.write(`${input.value}\n`, "typed");
        resolve(isEnd ? null : input.value);
      };
    });
  }

  closeInput(): void {
    this.input.hidden = true;
  }
}
