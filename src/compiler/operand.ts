/** A Python value in generated code. */
export interface Operand {
  /** A JavaScript expression for the value, safe to use as an operand of any operator. */
  readonly code: string;
  /**
   * - `fixed`: a constant or a temporary, which can be read at any time and any number of times.
   * - `variable`: the same, until the variable is assigned.
   * - `effect`: must be evaluated exactly once, in its turn.
   */
  readonly stability: "fixed" | "variable" | "effect";
  /** The value's type, where it is certain. An `int` is a safe one. */
  readonly type?: "int" | "bool" | "str" | "float";
  /** Set on an instance that is being initialised, and that nothing else can see yet. */
  readonly isFresh?: boolean;
  /** For a slice that `code` makes on demand: its start, stop and step. */
  readonly bounds?: string;
  /** Set on a constant that is a plain string. */
  readonly isText?: boolean;
  /** The value of an int constant. */
  readonly integer?: number;
  /**
   * A way round the box of a float. With `box`, the value is `double` while that variable is `null` and otherwise
   * the variable's; `code` then boxes on demand. Without, the value is always `double`.
   */
  readonly unboxed?: { readonly double: string; readonly box?: string };
}

export function fixed(code: string, type?: Operand["type"]): Operand {
  return { code, stability: "fixed", type };
}

export function effect(code: string, type?: Operand["type"]): Operand {
  return { code, stability: "effect", type };
}

/** An omitted optional argument of a helper. */
export const ABSENT = fixed("void 0");

export function codesOf(operands: readonly Operand[]): string[] {
  return operands.map((operand) => operand.code);
}

export function arrayOf(operands: readonly Operand[]): string {
  return `[${codesOf(operands).join(",")}]`;
}
