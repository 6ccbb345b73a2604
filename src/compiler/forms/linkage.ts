/** What a specialised function or loop is given once, when it is joined to its globals. */

export class Linkage {
  private readonly helpers = new Set<string>();
  private readonly constants = new Map<string, string>();
  private rememberedCount = 0;
  loopCount = 0;
  /** How many more characters of other functions' code may be written in. */
  inliningBudget = 14_000;

  /**
   * @param polls Whether the code counts calls and loop turns, and now and then lets the interpreter stop it.
   * @param isBuiltin Whether a name is at present a built-in.
   */
  constructor(
    readonly polls: boolean,
    readonly isBuiltin: (name: string) => boolean,
  ) {}

  runtime(name: string): string {
    this.helpers.add(name);
    return `$${name}`;
  }

  constant(code: string): string {
    if (!this.constants.has(code)) this.constants.set(code, `c${this.constants.size}`);
    return this.constants.get(code) as string;
  }

  remembered(): string {
    return `p${this.rememberedCount++}`;
  }

  declarations(): string {
    const helpers = [...this.helpers].map((name) => `,$${name}=r.${name}`).join("");
    const constants = [...this.constants].map(([code, name]) => `,${name}=${code}`).join("");
    const positions = Array.from({ length: this.rememberedCount }, (_, index) => `let p${index}=0;`).join("");
    // Unlike `const`, `var` is read without a check that it has been initialised.
    return `var T=r.thread,A=r.activations,S=r.sites${helpers}${constants};${positions}`;
  }
}
