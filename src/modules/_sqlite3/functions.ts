/** SQL functions, aggregates and collations that are written in Python. */
import {
  call,
  callVector,
  getAttribute,
  intValue,
  MemoryError,
  OverflowError,
  type PyException,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { callBack } from "./callbacks.ts";
import type { Database } from "./database.ts";
import type { Address } from "./engine/api.ts";
import type { Engine } from "./engine/engine.ts";
import { programmingError } from "./errors.ts";
import { argumentValue, isStorable, returnValue } from "./values.ts";

/** A connection's callables, under the numbers by which SQLite knows them. */
export class Functions {
  readonly callables = new Map<number, Value>();
  /** The instances of aggregate classes that are at work, by the address of their context. */
  readonly aggregates = new Map<Address, Value>();
  private lastNumber = 0;

  add(callable: Value): number {
    this.callables.set(++this.lastNumber, callable);
    return this.lastNumber;
  }
}

export type FunctionEntries = Readonly<
  Record<"scalar" | "step" | "inverse" | "value" | "final" | "compare" | "forget", Address>
>;

/** One call of a function by SQLite. */
class Invocation {
  readonly engine: Engine;
  readonly callable: Value;
  /** What the statement fails with if Python raises now. */
  complaint = "user-defined function raised exception";

  constructor(
    private readonly database: Database,
    private readonly context: Address,
  ) {
    this.engine = database.engine;
    this.callable = database.functions.callables.get(database.api.user_data(context)) as Value;
  }

  run(action: () => void): void {
    try {
      callBack(this.engine, this.callable, action, (error) => this.fail(error));
    } catch (thrown) {
      this.fail(undefined);
      throw thrown;
    }
  }

  private fail(error: PyException | undefined): void {
    const { engine, context } = this;
    if (error?.type.isSubtypeOf(MemoryError)) engine.api.result_error_nomem(context);
    else if (error?.type.isSubtypeOf(OverflowError)) engine.api.result_error_toobig(context);
    else engine.withString(this.complaint, (text) => engine.api.result_error(context, text, -1));
  }

  callWith(callee: Value, count: number, values: Address): Value {
    const args: Value[] = [];
    for (let i = 0; i < count; i++) args.push(argumentValue(this.engine, this.engine.word(values + 4 * i)));
    return callVector(callee, args);
  }

  give(result: Value): void {
    if (!isStorable(result)) {
      throw programmingError(`User-defined functions cannot return '${typeName(result)}' values to SQLite`);
    }
    returnValue(this.engine, this.context, result);
  }

  /** The instance for this group of rows, which is made on first need. */
  aggregate(): Value {
    const { aggregates } = this.database.functions;
    const key = this.engine.api.aggregate_context(this.context, 1);
    this.complaint = "user-defined aggregate's '__init__' method raised error";
    const instance = aggregates.get(key) ?? call(this.callable);
    aggregates.set(key, instance);
    return instance;
  }

  /** Absent if there were no rows. */
  takeAggregate(): Value | undefined {
    const { aggregates } = this.database.functions;
    const key = this.engine.api.aggregate_context(this.context, 0);
    const instance = aggregates.get(key);
    aggregates.delete(key);
    return instance;
  }

  methodOf(instance: Value, name: string): Value {
    this.complaint = `user-defined aggregate's '${name}' method not defined`;
    const method = getAttribute(instance, name);
    this.complaint = `user-defined aggregate's '${name}' method raised error`;
    return method;
  }
}

function compareTexts(database: Database, number: number, texts: [length: number, address: Address][]): number {
  const { engine } = database;
  const callable = database.functions.callables.get(number) as Value;
  const compare = (): number => {
    const order = intValue(call(callable, ...texts.map(([length, address]) => engine.readText(address, length)))) ?? 0;
    return Math.sign(Number(order));
  };
  return callBack(engine, callable, compare, () => 0);
}

export function functionEntries(engine: Engine, caller: () => Database): FunctionEntries {
  const withArguments = (body: (invocation: Invocation, count: number, values: Address) => void): Address =>
    engine.functionPointer("iii:", 0, (context: Address, count: number, values: Address) => {
      const invocation = new Invocation(caller(), context);
      invocation.run(() => body(invocation, count, values));
    });
  const feeding = (name: string): Address =>
    withArguments((invocation, count, values) =>
      invocation.callWith(invocation.methodOf(invocation.aggregate(), name), count, values),
    );
  return {
    scalar: withArguments((invocation, count, values) =>
      invocation.give(invocation.callWith(invocation.callable, count, values)),
    ),
    step: feeding("step"),
    inverse: feeding("inverse"),
    value: engine.functionPointer("i:", 0, (context: Address) => {
      const invocation = new Invocation(caller(), context);
      invocation.run(() => invocation.give(call(invocation.methodOf(invocation.aggregate(), "value"))));
    }),
    final: engine.functionPointer("i:", 0, (context: Address) => {
      const invocation = new Invocation(caller(), context);
      const instance = invocation.takeAggregate();
      if (instance !== undefined)
        invocation.run(() => invocation.give(call(invocation.methodOf(instance, "finalize"))));
    }),
    compare: engine.functionPointer("iiiii:i", 0, (number: number, ...[leftSize, left, rightSize, right]: number[]) =>
      compareTexts(caller(), number, [
        [leftSize, left],
        [rightSize, right],
      ]),
    ),
    forget: engine.functionPointer("i:", 0, (number: number) => void caller().functions.callables.delete(number)),
  };
}
