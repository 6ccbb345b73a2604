/** The output pane. What a program prints only ever becomes text nodes. */
import { type Run, Screen, type Style } from "./screen.ts";

/** Lines are kept in blocks, and the browser lays out only those in view. */
const BLOCK_LINES = 250;
const MOST_BLOCKS = 800;
/** The pane follows the output while it is scrolled to within this many pixels of its end. */
const FOLLOWING_DISTANCE = 40;

function spanOf({ text, style }: Run): HTMLElement {
  const span = Object.assign(document.createElement("span"), { className: style.kind, textContent: text });
  if (style.color) span.style.color = style.color;
  if (style.background) span.style.backgroundColor = style.background;
  if (style.isBold) span.style.fontWeight = "bold";
  if (style.isFaint) span.style.opacity = "0.7";
  if (style.isItalic) span.style.fontStyle = "italic";
  if (style.isUnderlined) span.style.textDecoration = "underline";
  return span;
}

/** Runs of one style share a node, across lines too. */
function joinLines(lines: Run[][]): Run[] {
  const joined: Run[] = [];
  const add = ({ text, style }: Run): void => {
    if (joined.at(-1)?.style === style) joined[joined.length - 1].text += text;
    else joined.push({ text, style });
  };
  for (const line of lines) {
    line.forEach(add);
    add({ text: "\n", style: joined.at(-1)?.style ?? { kind: "plain" } });
  }
  return joined;
}

export class Terminal {
  private screen = new Screen();
  private readonly lastLine = document.createElement("span");
  private block: HTMLElement | undefined;
  private blockLines = 0;
  private isFlushDue = false;

  constructor(
    private readonly pane: HTMLElement,
    private readonly output: HTMLElement,
  ) {
    this.clear();
  }

  /** Shown at the next frame, so that a program that prints fast does not hold up the page. */
  write(text: string, kind: Style["kind"]): void {
    this.screen.write(text, kind);
    if (!this.isFlushDue) requestAnimationFrame(() => this.flush());
    this.isFlushDue = true;
  }

  /** Writes a message of the playground's own, on lines of its own. */
  report(text: string): void {
    this.screen.reset();
    this.write(text, "error");
  }

  flush(): void {
    const { pane } = this;
    const isFollowing = pane.scrollHeight - pane.scrollTop - pane.clientHeight < FOLLOWING_DISTANCE;
    this.isFlushDue = false;
    const lines = this.screen.ended.splice(0);
    for (let start = 0; start < lines.length; ) start += this.fillBlock(lines, start);
    while (this.output.childElementCount > MOST_BLOCKS) this.output.firstElementChild?.remove();
    this.lastLine.replaceChildren();
    for (const run of this.screen.lastLine) this.lastLine.append(spanOf(run));
    if (isFollowing) pane.scrollTop = pane.scrollHeight;
  }

  showEnd(): void {
    this.flush();
    this.pane.scrollTo(0, this.pane.scrollHeight);
  }

  clear(): void {
    this.screen = new Screen();
    this.block = undefined;
    this.lastLine.replaceChildren();
    this.output.replaceChildren(this.lastLine);
  }

  /** Returns how many lines it took. */
  private fillBlock(lines: Run[][], start: number): number {
    if (this.block === undefined || this.blockLines === BLOCK_LINES) {
      this.block = Object.assign(document.createElement("span"), { className: "block" });
      this.blockLines = 0;
      this.lastLine.before(this.block);
    }
    const taken = lines.slice(start, start + BLOCK_LINES - this.blockLines);
    for (const run of joinLines(taken)) this.block.append(spanOf(run));
    this.blockLines += taken.length;
    this.block.style.height = `${this.blockLines}lh`;
    return taken.length;
  }
}
