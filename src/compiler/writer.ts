/** Collects the statements of one JavaScript function, and hands out its temporaries and labels. */

/** Plain text, except for what a state machine has to see: yields, and the blocks around them. */
export type Statement =
  | string
  | { readonly head: string; readonly body: readonly Statement[] }
  | { readonly target: string; readonly yielded: string };

/** Numbered variables, taken and given back like a stack. */
class Pool {
  live = 0;
  count = 0;

  constructor(
    private readonly prefix: string,
    private readonly initializer: string,
  ) {}

  take(): string {
    this.count = Math.max(this.count, ++this.live);
    return `${this.prefix}${this.live - 1}`;
  }

  names(start = 0): string[] {
    return Array.from({ length: this.count - start }, (_, index) => `${this.prefix}${start + index}`);
  }

  declare(isWanted: (name: string) => boolean): string {
    const names = this.names().filter(isWanted);
    return names.length === 0 ? "" : `var ${names.map((name) => name + this.initializer)};`;
  }
}

const MAX_SPENT = 32;

export class Writer {
  /** Whether a yield has been flattened into text, where a state machine cannot find it. */
  hasHiddenYield = false;
  private statements: Statement[] = [];
  private values = new Pool("t", "");
  private doubles = new Pool("u", "=0");
  private readonly scratch = [new Pool("a", ""), new Pool("b", "=0")];
  /** Where they are not reused: the latest temporaries that statements have finished with. */
  private spent: string[] = [];
  private labelCount = 0;
  private yieldCount = 0;

  /** @param reusesTemporaries Without it, each temporary has one purpose, so its uses tell how long it lives. */
  constructor(private readonly reusesTemporaries = true) {}

  /** Where the next statement will go. */
  get position(): number {
    return this.statements.length;
  }

  emit(statement: string): void {
    this.statements.push(statement);
  }

  /** Keeps a place for a statement that is not known yet, and returns the way to fill it. */
  reserve(): (statement: string) => void {
    const body: Statement[] = [];
    this.statements.push({ head: "", body });
    return (statement) => body.push(statement);
  }

  /** Emits `target=yield yielded`. */
  suspend(target: string, yielded: string): void {
    this.statements.push({ target, yielded });
    this.yieldCount++;
  }

  /** Runs `write`, and places its statements at an earlier position. */
  insert(position: number, write: () => void): void {
    const inserted = this.capture(write);
    if (inserted !== "") this.statements.splice(position, 0, inserted);
  }

  /** Runs `write`, and returns its statements rather than emitting them. */
  collect(write: () => void): Statement[] {
    const outer = this.statements;
    const collected: Statement[] = [];
    this.statements = collected;
    write();
    this.statements = outer;
    return collected;
  }

  /** The same, as text. */
  capture(write: () => void): string {
    const before = this.yieldCount;
    const text = render(this.collect(write));
    this.hasHiddenYield ||= this.yieldCount !== before;
    return text;
  }

  /** Emits `head{...}`. */
  block(head: string, write: () => void): void {
    const body = this.collect(write);
    this.statements.push({ head, body });
  }

  /** A variable that stays reserved until the enclosing Python statement ends. */
  temporary(): string {
    return this.values.take();
  }

  /** A temporary that only ever holds a number, which lets the engine keep it unboxed. */
  double(): string {
    return this.doubles.take();
  }

  /** Frees the temporaries that `write` takes. */
  reusingTemporaries(write: () => void): void {
    const [values, doubles] = [this.values.live, this.doubles.live];
    write();
    if (!this.reusesTemporaries && this.values !== this.scratch[0]) {
      this.spent = this.values
        .names(Math.max(values, this.values.count - MAX_SPENT))
        .concat(this.spent)
        .slice(0, MAX_SPENT);
      return;
    }
    this.values.live = values;
    this.doubles.live = doubles;
  }

  /** Gives `write` temporaries apart from the statement's, for code that is done with them when it ends. */
  usingScratch(write: () => void): void {
    const { values, doubles, scratch } = this;
    if (values === scratch[0]) return write();
    [this.values, this.doubles] = scratch;
    this.reusingTemporaries(write);
    [this.values, this.doubles] = [values, doubles];
  }

  /** The temporaries that have been used and are free again, so may hold dead values. */
  freeTemporaries(): string[] {
    const own = this.reusesTemporaries ? this.values.names(this.values.live) : this.spent.splice(0);
    return [...own, ...this.scratch[0].names()];
  }

  /** Writes a Python statement. If it yields, it first empties the temporaries, which the generator would keep alive. */
  statement(write: () => void): void {
    const { position, yieldCount } = this;
    this.reusingTemporaries(write);
    if (!this.reusesTemporaries || this.yieldCount === yieldCount) return;
    const free = this.values.names(this.values.live);
    if (free.length > 0) this.statements.splice(position, 0, `${free.join("=")}=void 0;`);
  }

  label(): string {
    return `B${this.labelCount++}`;
  }

  declarations(isWanted: (name: string) => boolean = () => true): string {
    return [this.values, this.doubles, ...this.scratch].map((pool) => pool.declare(isWanted)).join("");
  }
}

export function render(statements: readonly Statement[]): string {
  let text = "";
  for (const statement of statements) {
    if (typeof statement === "string") text += `${statement}\n`;
    else if ("head" in statement) text += `${statement.head}{${render(statement.body)}}`;
    else text += `${statement.target}=yield ${statement.yielded};`;
  }
  return text;
}

/** The only way that a user's text enters generated code. */
export function quote(text: string): string {
  return JSON.stringify(text);
}

/** `object.key`, for a key that holds a Python name. */
export function member(object: string, key: string): string {
  return /^[\w$]+$/.test(key) ? `${object}.${key}` : `${object}[${quote(key)}]`;
}
