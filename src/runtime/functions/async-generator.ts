/** Asynchronous generators, and the awaitables through which they are driven. */

import {
  arg,
  call,
  caught,
  defineType,
  GeneratorExit,
  makeError,
  None,
  type PyException,
  PyObject,
  type PyType,
  runtimeError,
  StopAsyncIteration,
  thread,
  type Value,
} from "../core/index.ts";
import { runReporting } from "../lifetimes/collection.ts";
import { type FinalizerTicket, issueTicket } from "../lifetimes/finalizers.ts";
import { hooks } from "../system/hooks.ts";
import { addResumableAttributes, qualifiedNameOf, reprResumable, warnNeverAwaited } from "./generator.ts";
import { FINISHED, generatorExit, Resumable } from "./resumable.ts";
import { addSuspendableMethods, exceptionToThrow, Suspendable, warnOfLongThrow } from "./suspendable.ts";

/** Tells what the body yields from what it passes up while awaiting. */
export class AsyncItem extends PyObject {
  constructor(readonly value: Value) {
    super();
  }
}

defineType({ name: "async_generator_wrapped_value", layout: AsyncItem });

export class AsyncGenerator extends Resumable {
  /** Whether an awaitable is part-way through a step. */
  isBusy = false;
  isClosed = false;
  /** The hook in force at first use; `undefined` before that. */
  finalizer: Value | undefined = undefined;

  override get noun(): string {
    return "async generator";
  }

  runHooks(): this {
    if (this.finalizer !== undefined) return this;
    const { asyncGeneratorFirstIteration, asyncGeneratorFinalizer } = hooks();
    this.finalizer = asyncGeneratorFinalizer;
    if (asyncGeneratorFirstIteration === None) return this;
    hooks().hookedGenerators++;
    call(asyncGeneratorFirstIteration, this);
    return this;
  }

  override finalize(): void {
    const { finalizer = None } = this;
    if (finalizer === None || this.isClosed || this.state === FINISHED) super.finalize();
    else runReporting("finalizing generator", this, () => call(finalizer, this));
  }

  protected override setNeedsFinalizer(isNeeded: boolean): void {
    const isHooked = this.state !== FINISHED && (this.finalizer ?? None) !== None;
    super.setNeedsFinalizer(isNeeded || isHooked);
  }
}

/** One step of an asynchronous generator: it runs the body up to its next `yield`. */
abstract class Step extends Suspendable {
  protected phase: "new" | "running" | "done" = "new";

  /** Absent unless a method made the step: `async for` always awaits its own. */
  declare private watch: { readonly method: string; readonly ticket: FinalizerTicket } | undefined;

  constructor(readonly generator: AsyncGenerator) {
    super();
  }

  /** Arranges for a warning if the step is dropped without being awaited. */
  madeBy(method: string): this {
    this.watch = { method, ticket: issueTicket(this) };
    return this;
  }

  finalize(): void {
    if (this.phase !== "new" || this.watch === undefined) return;
    warnNeverAwaited(this, `method '${this.watch.method}' of '${qualifiedNameOf(this.generator)}'`);
  }

  override close(): Value {
    if (this.phase === "done") return None;
    const depth = thread.depth;
    try {
      if (this.resume(None, generatorExit()) === undefined) return None;
    } catch (thrown) {
      const error = caught(thrown, depth);
      if (isEnding(error)) return None;
      throw error;
    }
    throw runtimeError("coroutine ignored GeneratorExit");
  }

  protected begin(prefix: string): void {
    if (this.watch !== undefined) this.watch.ticket.object = undefined;
    if (this.generator.isBusy) {
      this.phase = "done";
      throw runtimeError(`${prefix}asynchronous generator is already running`);
    }
    this.phase = "running";
    this.generator.isBusy = true;
  }

  /** Gives what an `await` in the body passes up, or `undefined` once the body has yielded `returnValue`. */
  protected drive(value: Value, error: PyException | undefined): Value | undefined {
    const { generator } = this;
    const depth = thread.depth;
    let item: Value | undefined;
    try {
      item = generator.resume(value, error);
    } catch (thrown) {
      this.end();
      const failure = caught(thrown, depth);
      if (isEnding(failure)) generator.isClosed = true;
      throw failure;
    }
    if (item !== undefined && !(item instanceof AsyncItem)) return item;
    this.end();
    if (item === undefined) {
      generator.isClosed = true;
      throw makeError(StopAsyncIteration);
    }
    this.returnValue = item.value;
    return undefined;
  }

  private end(): void {
    this.phase = "done";
    this.generator.isBusy = false;
  }
}

function isEnding(error: PyException): boolean {
  return error.type.isSubtypeOf(StopAsyncIteration) || error.type.isSubtypeOf(GeneratorExit);
}

export class SendStep extends Step {
  constructor(
    generator: AsyncGenerator,
    private readonly sent: Value,
  ) {
    super(generator);
  }

  override resume(value: Value, error: PyException | undefined): Value | undefined {
    if (this.phase === "done") throw runtimeError("cannot reuse already awaited __anext__()/asend()");
    if (this.phase === "running") return this.drive(value, error);
    this.begin("anext(): ");
    return this.drive(value === None && error === undefined ? this.sent : value, error);
  }
}

/** `athrow(...)`, or `aclose()` when there are no arguments. */
class ThrowStep extends Step {
  constructor(
    generator: AsyncGenerator,
    private readonly thrown: [Value, Value | undefined, Value | undefined] | undefined,
  ) {
    super(generator);
  }

  override resume(value: Value, error: PyException | undefined): Value | undefined {
    const { generator, thrown } = this;
    if (this.phase === "done") throw runtimeError("cannot reuse already awaited aclose()/athrow()");
    if (error === undefined && generator.state === FINISHED) {
      this.phase = "done";
      return undefined;
    }
    if (this.phase === "new") {
      if (error === undefined && !generator.isBusy) error = this.firstError(value);
      this.begin(thrown ? "athrow(): " : "aclose(): ");
    }
    return thrown ? this.drive(value, error) : this.driveToEnd(value, error);
  }

  private firstError(value: Value): PyException {
    if (this.generator.isClosed) {
      this.phase = "done";
      throw makeError(StopAsyncIteration);
    }
    if (value !== None) throw runtimeError("can't send non-None value to a just-started coroutine");
    if (this.thrown) return exceptionToThrow(...this.thrown);
    this.generator.isClosed = true;
    return generatorExit();
  }

  private driveToEnd(value: Value, error: PyException | undefined): Value | undefined {
    const depth = thread.depth;
    try {
      const item = this.drive(value, error);
      if (item !== undefined) return item;
    } catch (thrown) {
      const failure = caught(thrown, depth);
      if (isEnding(failure)) return undefined;
      throw failure;
    }
    throw runtimeError("async generator ignored GeneratorExit");
  }
}

for (const [name, layout] of [
  ["async_generator_asend", SendStep],
  ["async_generator_athrow", ThrowStep],
] as const) {
  defineType<Step>({
    name,
    layout,
    slots: { await: (self) => self, iter: (self) => self, next: (self) => self.next() },
    members(type) {
      addSuspendableMethods(type, "async generator");
      type.method("__del__() -- Warn if it was never awaited.", [], (self) => self.finalize());
    },
  });
}

export const asyncGeneratorType: PyType = defineType({
  name: "async_generator",
  layout: AsyncGenerator,
  weakReferenceable: true,
  slots: { repr: reprResumable, aiter: (self) => self, anext: (self) => new SendStep(self.runHooks(), None) },
  members(type) {
    addResumableAttributes(type, "ag", "await");
    type.member("ag_running", (self) => self.isBusy);
    type.method("asend(value, /) -- Return an awaitable that sends a value in.", [arg.any], (self, value) =>
      new SendStep(self.runHooks(), value).madeBy("asend"),
    );
    type.method(
      "athrow(type, value=?, traceback=?, /) -- Return an awaitable that raises an exception inside.",
      [arg.any, arg.maybe, arg.maybe],
      (self, exception, value, traceback) => {
        if (value !== undefined) warnOfLongThrow("athrow");
        return new ThrowStep(self.runHooks(), [exception, value, traceback]).madeBy("athrow");
      },
    );
    type.method("aclose() -- Return an awaitable that raises GeneratorExit inside.", [], (self) =>
      new ThrowStep(self.runHooks(), undefined).madeBy("aclose"),
    );
  },
});
