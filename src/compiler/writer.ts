/** Collects the statements of one JavaScript function, and hands out its temporaries and labels. */

export class Writer {
  private statements: string[] = [];
  private liveTemporaries = 0;
  private temporaryCount = 0;
  private liveDoubles = 0;
  private doubleCount = 0;
  private labelCount = 0;

  /** Where the next statement will go. */
  get position(): number {
    return this.statements.length;
  }

  emit(statement: string): void {
    this.statements.push(statement);
  }

  /** Runs `write`, and places its statements at an earlier position. */
  insert(position: number, write: () => void): void {
    const inserted = this.capture(write);
    if (inserted !== "") this.statements.splice(position, 0, inserted);
  }

  /** Runs `write`, and returns its statements rather than emitting them. */
  capture(write: () => void): string {
    const outer = this.statements;
    this.statements = [];
    write();
    const text = this.statements.join("\n");
    this.statements = outer;
    return text;
  }

  /** Emits `head{...}`. */
  block(head: string, write: () => void): void {
    this.emit(`${head}{`);
    write();
    this.emit("}");
  }

  /** A variable that stays reserved until the enclosing Python statement ends. */
  temporary(): string {
    this.temporaryCount = Math.max(this.temporaryCount, ++this.liveTemporaries);
    return `t${this.liveTemporaries - 1}`;
  }

  /** A temporary that only ever holds a number, which lets the engine keep it unboxed. */
  double(): string {
    this.doubleCount = Math.max(this.doubleCount, ++this.liveDoubles);
    return `u${this.liveDoubles - 1}`;
  }

  /** Frees the temporaries that `write` takes. */
  reusingTemporaries(write: () => void): void {
    const { liveTemporaries, liveDoubles } = this;
    write();
    this.liveTemporaries = liveTemporaries;
    this.liveDoubles = liveDoubles;
  }

  /** The temporaries that have been used and are free again, so may hold dead values. */
  freeTemporaries(): string[] {
    return numbered("t", this.temporaryCount).slice(this.liveTemporaries);
  }

  label(): string {
    return `B${this.labelCount++}`;
  }

  declarations(): string {
    const names = [...numbered("t", this.temporaryCount), ...numbered("u", this.doubleCount).map((u) => `${u}=0`)];
    return names.length === 0 ? "" : `var ${names.join(",")};`;
  }
}

function numbered(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, index) => `${prefix}${index}`);
}

/** The only way that a user's text enters generated code. */
export function quote(text: string): string {
  return JSON.stringify(text);
}

/** `object.key`, for a key that holds a Python name. */
export function member(object: string, key: string): string {
  return /^[\w$]+$/.test(key) ? `${object}.${key}` : `${object}[${quote(key)}]`;
}
