/** `zip` and `map`, which advance several iterators in step. */
import {
  arg,
  asCallee,
  callVector,
  defineType,
  emptyArray,
  instantiate,
  iterate,
  PyIterator,
  type PyObject,
  PyTuple,
  type TypeBuilder,
  thread,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { nextItem } from "./list.ts";
import { endIteration, reduction, shortcutCalls } from "./support.ts";

abstract class Lockstep extends PyIterator {
  constructor(
    readonly sources: PyObject[],
    public isStrict: boolean,
  ) {
    super();
  }

  /** An item from each source. */
  protected nextRow(name: string): Value[] | undefined {
    const { sources } = this;
    const first = nextItem(sources[0]);
    if (first === undefined) return this.finish(name, 0);
    if (sources.length === 1) return [first];
    const second = nextItem(sources[1]);
    if (second === undefined) return this.finish(name, 1);
    if (sources.length === 2) return [first, second];
    const row = emptyArray<Value>(sources.length);
    row[0] = first;
    row[1] = second;
    for (let i = 2; i < sources.length; i++) {
      const item = nextItem(sources[i]);
      if (item === undefined) return this.finish(name, i);
      row[i] = item;
    }
    return row;
  }

  protected finish(name: string, exhausted: number): undefined {
    if (!this.isStrict) return undefined;
    const odd = exhausted > 0 ? exhausted : this.sources.findIndex((source, i) => i > 0 && source.next() !== undefined);
    if (odd < 0) return undefined;
    const earlier = odd === 1 ? "argument 1" : `arguments 1-${odd}`;
    throw valueError(`${name}() argument ${odd + 1} is ${exhausted > 0 ? "shorter" : "longer"} than ${earlier}`);
  }
}

function declarePickling<Self extends Lockstep>(type: TypeBuilder<Self>, argumentsOf: (self: Self) => Value[]): void {
  type.method("__reduce__() -- Support pickling.", [], (self) =>
    self.isStrict ? reduction(self.type, argumentsOf(self), true) : reduction(self.type, argumentsOf(self)),
  );
  type.method("__setstate__(state, /) -- Support unpickling.", [arg.bool], (self, isStrict) => {
    self.isStrict = isStrict;
  });
}

export class Zip extends Lockstep {
  override next(): Value | undefined {
    const row = this.sources.length > 0 ? this.nextRow("zip") : undefined;
    return row && new PyTuple(row);
  }
}

export const zipType = defineType({
  name: "zip",
  layout: Zip,
  doc: "Yield tuples of one item from each iterable, until one ends. With strict, all must end together.",
  subclassable: true,
  members(type) {
    type.new("(*iterables, strict=False)", [arg.rest, arg.bool], (subtype, iterables, isStrict) =>
      instantiate(subtype, Zip, iterables.map(iterate), isStrict),
    );
    declarePickling(type, (self) => self.sources.slice());
  },
});

shortcutCalls(zipType, (first, second, third) => {
  if (first === undefined || second === undefined) return undefined;
  const sources = [iterate(first), iterate(second)];
  if (third !== undefined) sources.push(iterate(third));
  return new Zip(sources, false);
});

class Mapped extends Lockstep {
  constructor(
    readonly callable: Value,
    sources: PyObject[],
    isStrict: boolean,
  ) {
    super(sources, isStrict);
  }

  override next(): Value | undefined {
    const depth = thread.depth;
    try {
      if (this.sources.length === 1) {
        const item = this.sources[0].next();
        return item === undefined ? undefined : asCallee(this.callable).call(item);
      }
      const row = this.nextRow("map");
      if (row === undefined) return undefined;
      return row.length === 2 ? asCallee(this.callable).call(row[0], row[1]) : callVector(this.callable, row);
    } catch (thrown) {
      return endIteration(thrown, depth);
    }
  }
}

export const mapType = defineType({
  name: "map",
  layout: Mapped,
  doc: "Yield function applied to one item from each iterable, until one ends. With strict, all must end together.",
  subclassable: true,
  members(type) {
    type.new("(*args, strict=False)", [arg.rest, arg.bool], (subtype, args, isStrict) => {
      if (args.length < 2) throw typeError("map() must have at least two arguments.");
      return instantiate(subtype, Mapped, args[0], args.slice(1).map(iterate), isStrict);
    });
    type.type.textSignature = "(function, iterable, /, *iterables, strict=False)";
    declarePickling(type, (self) => [self.callable, ...self.sources]);
  },
});

shortcutCalls(mapType, (callable, iterable, extra) => {
  if (callable === undefined || iterable === undefined || extra !== undefined) return undefined;
  return new Mapped(callable, [iterate(iterable)], false);
});
