/** What a terminal makes of text: lines of styled characters, of which the last can still be written over. */

export interface Style {
  readonly kind: "plain" | "error" | "typed";
  readonly color?: string | undefined;
  readonly background?: string | undefined;
  readonly isBold?: boolean;
  readonly isFaint?: boolean;
  readonly isItalic?: boolean;
  readonly isUnderlined?: boolean;
}

export interface Run {
  text: string;
  readonly style: Style;
}

/** For a light background: the eight colours, then the bright ones. */
const PALETTE =
  "1c211d b3261e 1a7f37 8a6100 0b57d0 8e24aa 0e7490 6e7781 57606a d1242f 2da44e a87900 218bff b83dba 1391a8 8c959f"
    .split(" ")
    .map((digits) => `#${digits}`);

const ATTRIBUTES: Readonly<Record<number, Partial<Style>>> = {
  1: { isBold: true },
  2: { isFaint: true },
  3: { isItalic: true },
  4: { isUnderlined: true },
  22: { isBold: false, isFaint: false },
  23: { isItalic: false },
  24: { isUnderlined: false },
  39: { color: undefined },
  49: { background: undefined },
};

/** A control sequence, an operating system command, a shorter escape, a control character, or plain text. */
const TOKEN =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it looks for
  /\x1b\[([0-?]*)[ -/]*([@-~])|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|\x1b[ -/]*[0-~]|[\0-\x08\n-\x1f]|([^\0-\x08\n-\x1f]+)/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: as above
const UNFINISHED_ESCAPE = /\x1b(\[[ -?]{0,99}|\][^\x07\x1b\n]{0,999}\x1b?)?$/;
/** The cursor can be moved this far beyond the end of the line. */
const MOST_COLUMNS = 1000;

function indexedColor(index: number): string {
  if (index < 16) return PALETTE[index];
  const cube = [36, 6, 1].map((size) => Math.floor((index - 16) / size) % 6);
  const levels = index < 232 ? cube.map((step) => step && 55 + 40 * step) : cube.map(() => 8 + 10 * (index - 232));
  return `rgb(${levels})`;
}

/** Takes one attribute, with its parameters, off the front of `codes`. */
function restyled(style: Style, codes: number[]): Style {
  const code = codes.shift() as number;
  if (code === 0) return { kind: style.kind };
  const [group, digit] = [Math.floor(code / 10), code % 10];
  if (![3, 4, 9, 10].includes(group) || digit === 9) return { ...style, ...ATTRIBUTES[code] };
  const extended = (): string =>
    codes.shift() === 5 ? indexedColor(codes.shift() ?? 0) : `rgb(${codes.splice(0, 3)})`;
  const color = digit === 8 ? extended() : PALETTE[digit + (group >= 9 ? 8 : 0)];
  return { ...style, [group === 3 || group === 9 ? "color" : "background"]: color };
}

export class Screen {
  /** The lines that have ended, for the owner to take. */
  readonly ended: Run[][] = [];
  private characters: string[] = [];
  private styles: Style[] = [];
  private column = 0;
  private style: Style = { kind: "plain" };
  private unfinished = "";

  get lastLine(): Run[] {
    const runs: Run[] = [];
    for (const [index, text] of this.characters.entries()) {
      const style = this.styles[index];
      if (runs.at(-1)?.style === style) runs[runs.length - 1].text += text;
      else runs.push({ text, style });
    }
    return runs;
  }

  write(given: string, kind: Style["kind"]): void {
    if (kind !== this.style.kind) this.style = { ...this.style, kind };
    const text = this.unfinished + given;
    this.unfinished = UNFINISHED_ESCAPE.exec(text)?.[0] ?? "";
    for (const [token, parameters, command, plain] of text
      .slice(0, text.length - this.unfinished.length)
      .matchAll(TOKEN)) {
      if (plain !== undefined) this.put(plain);
      else if (command !== undefined) this.obey(command, parameters.split(";").map(Number));
      else if (token === "\n") this.endLine();
      else if (token === "\r") this.column = 0;
      else if (token === "\b") this.moveTo(this.column - 1);
    }
  }

  /** Starts a new line unless this one is empty, with no colours. */
  reset(): void {
    if (this.characters.length > 0) this.endLine();
    this.column = 0;
    this.style = { kind: "plain" };
    this.unfinished = "";
  }

  private put(text: string): void {
    while (this.characters.length < this.column) {
      this.characters.push(" ");
      this.styles.push({ kind: "plain" });
    }
    for (const character of text) {
      this.characters[this.column] = character;
      this.styles[this.column++] = this.style;
    }
  }

  private endLine(): void {
    this.ended.push(this.lastLine);
    this.characters = [];
    this.styles = [];
    this.column = 0;
  }

  private moveTo(column: number): void {
    this.column = Math.max(0, Math.min(column, this.characters.length + MOST_COLUMNS));
  }

  private erase(mode: number): void {
    if (mode === 1) {
      this.characters.fill(" ", 0, this.column + 1);
      return;
    }
    this.characters.length = mode === 0 ? Math.min(this.column, this.characters.length) : 0;
    this.styles.length = this.characters.length;
  }

  /** Commands that leave the line are ignored. */
  private obey(command: string, codes: number[]): void {
    const count = codes[0] || 1;
    if (command === "m") while (codes.length > 0) this.style = restyled(this.style, codes);
    else if (command === "K") this.erase(codes[0]);
    else if (command === "G") this.moveTo(count - 1);
    else if (command === "C") this.moveTo(this.column + count);
    else if (command === "D") this.moveTo(this.column - count);
  }
}
