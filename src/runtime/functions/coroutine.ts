/** Coroutines, and the iterator that their `__await__` returns. */

import {
  call,
  defineType,
  findAttribute,
  frameAt,
  None,
  type PyException,
  type PyFrame,
  PyTuple,
  type PyType,
  runtimeError,
  type Value,
} from "../core/index.ts";
import { runReporting } from "../lifetimes/collection.ts";
import { hooks } from "../system/hooks.ts";
import { importModule } from "../system/imports.ts";
import { addResumableAttributes, qualifiedNameOf, reprResumable, warnNeverAwaited } from "./generator.ts";
import { CREATED, FINISHED, Resumable } from "./resumable.ts";
import { addSuspendableMethods, Suspendable } from "./suspendable.ts";

export class Coroutine extends Resumable {
  /** Where it was made, when `sys.set_coroutine_origin_tracking_depth` asks. */
  declare origin: PyTuple | undefined;

  constructor(frame: PyFrame) {
    super(frame);
    const depth = hooks().coroutineOriginDepth;
    if (depth > 0) this.origin = callStack(depth);
    this.setNeedsFinalizer(true);
  }

  override finalize(): void {
    if (this.state !== CREATED) {
      super.finalize();
      return;
    }
    let hasWarned = false;
    runReporting("finalizing coroutine", this, () => {
      const warner = findAttribute(importModule("warnings"), "_warn_unawaited_coroutine");
      if (warner !== undefined) call(warner, this);
      hasWarned = warner !== undefined;
    });
    if (!hasWarned) warnNeverAwaited(this, `'${qualifiedNameOf(this)}'`);
  }

  /** Dropping it now would give a warning. */
  get hasReport(): boolean {
    return this.state === CREATED;
  }

  override get noun(): string {
    return "coroutine";
  }

  override canStart(value: Value, error: PyException | undefined): boolean {
    if (this.state === FINISHED) throw runtimeError("cannot reuse already awaited coroutine");
    return super.canStart(value, error);
  }
}

function callStack(depth: number): PyTuple {
  const entries: Value[] = [];
  for (let frame = frameAt(0); frame !== undefined && entries.length < depth; frame = frame.back) {
    entries.push(new PyTuple([frame.code.filename, frame.line, frame.code.name]));
  }
  return new PyTuple(entries);
}

class CoroutineWrapper extends Suspendable {
  constructor(private readonly coroutine: Coroutine) {
    super();
  }

  override resume(value: Value, error: PyException | undefined): Value | undefined {
    const item = this.coroutine.resume(value, error);
    if (item === undefined) this.returnValue = this.coroutine.takeReturnValue();
    return item;
  }

  override close(): Value {
    return this.coroutine.close();
  }
}

defineType({
  name: "coroutine_wrapper",
  layout: CoroutineWrapper,
  doc: "The iterator that drives a coroutine for `__await__`.",
  slots: { iter: (self) => self, next: (self) => self.next() },
  members: addSuspendableMethods,
});

export const coroutineType: PyType = defineType({
  name: "coroutine",
  layout: Coroutine,
  weakReferenceable: true,
  slots: { repr: reprResumable, await: (self) => new CoroutineWrapper(self) },
  members(type) {
    addSuspendableMethods(type);
    addResumableAttributes(type, "cr", "await");
    type.member("cr_origin", (self) => self.origin ?? None);
  },
});
