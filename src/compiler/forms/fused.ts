/**
 * A generator expression written into the call that consumes it, as in `sum(x * x for x in items)`. Its loops run in
 * the caller's JavaScript function and hand each item to the callee's sink. Its frame is on the stack whenever its own
 * code runs, so tracebacks are what they would have been.
 */
import type { CodeObject } from "../code-object.ts";
import type { Consumer, Emitter, FusedGenerator } from "../emitter.ts";
import type { Observations } from "../observations.ts";
import type { Operand } from "../operand.ts";
import { GuardedForm } from "./guarded.ts";
import { asFloat, type Case, choose, type InlinedCall, isInt, raw } from "./guards.ts";
import { inlinedCall } from "./inlined.ts";

/** As in the runtime's `core/batches.ts`. */
const BATCH_LENGTH = 10_000;

/** Emits the loops, and gives the consumer's result. */
export function writeFused(outer: GuardedForm, consumer: Consumer, generator: FusedGenerator): Operand {
  const seen = outer.seen.child(generator.index) as Observations;
  const link = outer.linked(`${outer.link}.child(${generator.index})`);
  const form = new FusedForm(seen.code as CodeObject, seen, outer, link, generator.cells);
  const { out } = outer;
  const callee = outer.linked(outer.helper("standIn", link));
  const push = `T.depth=${form.depth};if(A[${form.depth}]!==${callee})A[${form.depth}]=${callee};`;
  const pop = `T.depth=${outer.depth};`;
  const sink = outer.save(consumer.newSink).code;
  const done = out.label();
  seen.shareWith(outer.seen);
  out.emit(`${outer.catchUp()}${outer.mark(consumer.node)};`);
  form.clearVariables();
  out.block("try", () =>
    out.block(`${done}:`, () => {
      out.emit(push);
      generator.write(form, (given) => {
        const item = form.hold(given);
        choose(
          form,
          quickCases(form, consumer, sink, item),
          `${pop}if(${sink}.take(${item.code}))break ${done};${push}`,
        );
      });
      out.emit(pop);
    }),
  );
  out.emit(`catch(x){throw ${outer.helper("leaveBody", "x", outer.depth, link)}}`);
  return outer.save(`${sink}.result()`);
}

/** What the commonest sinks do with their usual items, which runs no code and so needs no change of frame. */
function quickCases(e: Emitter, { builtinName }: Consumer, sink: string, item: Operand): Case[] {
  switch (builtinName) {
    case "any":
    case "all":
      return [{ guards: [`${raw(item)}===${builtinName === "all"}`], action: "" }];
    case "sum":
      return sumCases(e, sink, item);
    case "min":
    case "max": {
      const isBetter = `${raw(item)}${builtinName === "min" ? "<" : ">"}${sink}.best`;
      const action = `if(${isBetter})${sink}.best=${raw(item)};`;
      return [{ guards: [isInt(item), `typeof ${sink}.best==="number"`], action }];
    }
    case "list":
    case "tuple":
    case "sorted":
      return [{ guards: [`${sink}.items.length<${BATCH_LENGTH}`], action: `${sink}.items.push(${item.code});` }];
    default:
      return [];
  }
}

function sumCases(e: Emitter, sink: string, item: Operand): Case[] {
  const total = e.out.temporary();
  const isSafe = `Math.abs(${total}+=${raw(item)})<=${Number.MAX_SAFE_INTEGER}`;
  const guards = [isInt(item), `typeof(${total}=${sink}.total)==="number"`, isSafe];
  const ofInts = { guards, action: `${sink}.total=${total};` };
  if (item.unboxed === undefined) return [ofInts];
  const { guard, number } = asFloat(e, item);
  return [ofInts, { guards: [guard, `${sink}.real!==void 0`], action: `${sink}.real.add(${number});` }];
}

class FusedForm extends GuardedForm {
  private readonly variables: string[];

  constructor(
    code: CodeObject,
    seen: Observations,
    private readonly outer: GuardedForm,
    link: string,
    cells: readonly string[],
  ) {
    super(code, seen, { linkage: outer.linkage, out: outer.out, link });
    const { names, firstFree } = code.variables;
    this.variables = names.map((_, slot) => cells[slot - firstFree] ?? this.out.temporary());
  }

  clearVariables(): void {
    const { variables } = this.code;
    for (const [slot, name] of this.variables.entries()) {
      if (slot >= variables.firstFree && slot < variables.firstInlined) continue;
      this.out.emit(`${name}=${variables.holdsCell(slot) ? this.construct("PyCell").code : "void 0"};`);
    }
  }

  override get depth(): string {
    return `(${this.outer.depth}+1)`;
  }

  override slot(slot: number): string {
    return this.variables[slot];
  }

  override inline(call: InlinedCall): string | undefined {
    return inlinedCall(this, call);
  }

  override fuse(consumer: Consumer, generator: FusedGenerator): Operand {
    return writeFused(this, consumer, generator);
  }
}
