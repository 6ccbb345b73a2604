import type { Emitter } from "../emitter.ts";
import { fixed, type Operand } from "../operand.ts";
import { maybeUnboxed } from "./guards.ts";

/** Where the cases of one operation leave its value: in `box`, or with `null` there and a float in `double`. */
export class Result {
  readonly box: string;
  private doubleName: string | undefined = undefined;
  private mayBeUnboxed = false;
  private readonly types = new Set<Operand["type"]>();

  constructor(private readonly e: Emitter) {
    this.box = e.out.temporary();
  }

  get double(): string {
    this.doubleName ??= this.e.out.double();
    return this.doubleName;
  }

  /** Notes a case whose guard has already put the value in `box`. */
  holds(type?: Operand["type"]): string {
    this.types.add(type);
    return "";
  }

  /** Each of these returns the statements of a case. */
  set(code: string, type?: Operand["type"]): string {
    this.holds(type);
    return `${this.box}=${code};`;
  }

  /** Without `code`, the float is in `double` already. */
  setFloat(code?: string): string {
    this.mayBeUnboxed = true;
    return `${code === undefined ? "" : `${this.double}=${code};`}${this.set("null", "float")}`;
  }

  assign({ code, type, unboxed }: Operand): string {
    if (unboxed === undefined) return this.set(code, type === "float" ? undefined : type);
    if (unboxed.box === undefined) return this.setFloat(unboxed.double);
    this.mayBeUnboxed = true;
    return `${this.double}=${unboxed.double};${this.set(unboxed.box)}`;
  }

  /** The type is certain only where no fall-back can have supplied the value. */
  operand(): Operand {
    const type = this.e.canGiveUp && this.types.size === 1 ? [...this.types][0] : undefined;
    if (type === "float") {
      return { ...fixed(`(${this.e.construct("PyFloat", this.double).code})`, type), unboxed: { double: this.double } };
    }
    return this.mayBeUnboxed ? maybeUnboxed(this.e, this.box, this.double, "fixed") : fixed(this.box, type);
  }
}
