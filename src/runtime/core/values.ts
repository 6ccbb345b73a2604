/**
 * How Python values are held in JavaScript.
 *
 * | Python  | JavaScript                                    | invariant                                        |
 * | ------- | --------------------------------------------- | ------------------------------------------------ |
 * | `int`   | `number` when a safe integer, else `bigint`   | one form for each value; never `-0`              |
 * | `float` | `PyFloat`                                     | a bare `number` is always an `int`               |
 * | `bool`  | `boolean`                                     |                                                  |
 * | `str`   | `string` with no surrogate unit, else `PyStr` | `length`, `[]` and `<` on `string` are Python's  |
 * | others  | a subclass of `PyObject`                      | its `type` is the Python type                    |
 *
 * `undefined` is never a value. It means "absent": an unbound variable, an omitted argument, a missing key, an
 * exhausted iterator. Nothing is thrown on those ordinary paths.
 *
 * This file imports nothing at run time, so that any other file can extend its classes while loading.
 */
import type { Access } from "./access.ts";
import type { PyDict } from "./dict.ts";
import type { PyTraceback } from "./frames.ts";
import type { Shape } from "./shape.ts";
import type { PyType } from "./type.ts";

export type Int = number | bigint;
export type Str = string | PyStr;
export type Value = Int | boolean | string | PyObject;

/** The names of the keyword arguments, whose values end the argument array. */
export type KeywordNames = readonly string[];
export const NO_KEYWORDS: KeywordNames = [];

export class PyObject {
  /** The prototype holds these two for the one type that a JavaScript class is made for; other objects have their own. */
  declare readonly type: PyType;
  declare readonly objectShape: Shape;

  /** Absent until the object has attributes in a dict; see `shape.ts`. */
  declare instanceDict: PyDict | undefined;

  /** The positional entry. A class may override it with a quicker equal of its `call` slot. */
  call(...args: Value[]): Value {
    return this.type.callInstance(this, args, NO_KEYWORDS);
  }

  /** The entry for keywords and long argument lists. The callee may keep `args`; neither side changes it. */
  callVector(args: Value[], names: KeywordNames): Value {
    return this.type.callInstance(this, args, names);
  }

  /** The next item of an iterator, or `undefined` at its end. */
  next(): Value | undefined {
    return this.type.advanceInstance(this);
  }

  /** Hands over what an iterator that has just ended returned, for its `StopIteration`. */
  takeReturnValue?(): Value;

  /** For a built-in descriptor whose `__get__` comes to no more than one kind of access to one value. */
  unwrapDescriptor?(): readonly [Access, Value] | undefined;
}

/** A native iterator. `defineType` derives `__iter__` and `__next__` from `next`. */
export abstract class PyIterator extends PyObject {
  abstract override next(): Value | undefined;
}

export class PyNone extends PyObject {}
export class PyNotImplemented extends PyObject {}
export class PyEllipsis extends PyObject {}

export const None: PyObject = new PyNone();
export const NotImplemented: PyObject = new PyNotImplemented();
export const Ellipsis: PyObject = new PyEllipsis();

/** An instance of a subclass of `int`. Exact ints are never boxed. */
export class PyInt extends PyObject {
  constructor(readonly value: Int) {
    super();
  }
}

export class PyFloat extends PyObject {
  constructor(readonly value: number) {
    super();
  }
}

export class PyComplex extends PyObject {
  constructor(
    readonly real: number,
    readonly imag: number,
  ) {
    super();
  }
}

/** A `str` that holds astral characters or lone surrogates, or an instance of a subclass of `str`. */
export class PyStr extends PyObject {
  /** Filled in on first need; see `text/indexing.ts`. The positions count code points. */
  skeleton: string | undefined = undefined;
  astralPositions: readonly number[] | undefined = undefined;

  /**
   * @param text The UTF-16 form. It cannot tell a lone high surrogate before a lone low one from an astral character.
   * @param points The code points: required in that one case, otherwise filled in by `codePointsOf` on first need.
   */
  constructor(
    readonly text: string,
    public points: Uint32Array | undefined = undefined,
  ) {
    super();
  }
}

/** A hash in two halves or, until one is kept, the number of times that it has been worked out. */
type KeptHash = { readonly low: number; readonly high: number } | number;

export class PyBytes extends PyObject {
  keptHash: KeptHash = 0;

  constructor(readonly bytes: Uint8Array) {
    super();
  }
}

export class PyTuple extends PyObject {
  keptHash: KeptHash = 0;

  /** Takes the array over: nobody changes it afterwards. */
  constructor(readonly items: readonly Value[]) {
    super();
  }

  /** For generated code that takes a list as well. */
  get stored(): readonly Value[] {
    return this.items;
  }
}

export const EMPTY_TUPLE = new PyTuple([]);

/** After being boxed, a list waits for this many stores for each item before it is unboxed again. */
const REBOXING_PENALTY = 4;

export class PyList extends PyObject {
  /**
   * The items while the list is *unboxed*, when all are floats other than NaN and `stored` is empty. Otherwise a count
   * of the floats that have been stored; see `containers/float-lists.ts`.
   */
  floats: number[] | number = 0;

  /** Takes the array over. It has no holes. */
  constructor(public stored: Value[]) {
    super();
  }

  /** The array may be replaced, so read it again after running Python code. This is short enough to be always inlined. */
  get items(): Value[] {
    return typeof this.floats === "number" ? this.stored : this.box();
  }

  set items(items: Value[]) {
    this.stored = items;
    if (typeof this.floats !== "number") this.floats = 0;
  }

  /** The number of items, which leaves an unboxed list as it is. */
  get count(): number {
    return typeof this.floats === "number" ? this.stored.length : this.floats.length;
  }

  private box(): Value[] {
    const floats = this.floats as number[];
    const items: Value[] = [];
    for (let i = 0; i < floats.length; i++) items[i] = new PyFloat(floats[i]);
    this.stored = items;
    this.floats = 0 - REBOXING_PENALTY * items.length;
    return items;
  }
}

export class PySlice extends PyObject {
  constructor(
    readonly start: Value,
    readonly stop: Value,
    readonly step: Value,
  ) {
    super();
  }
}

export class PyRange extends PyObject {
  constructor(
    readonly start: Int,
    readonly stop: Int,
    readonly step: Int,
    readonly length: Int,
  ) {
    super();
  }
}

/** `list[int]`. */
export class PyGenericAlias extends PyObject {
  /** The type parameters in `args`, worked out on first need. */
  parameters: PyTuple | undefined = undefined;

  constructor(
    readonly origin: Value,
    readonly args: PyTuple,
    readonly isUnpacked = false,
  ) {
    super();
  }
}

/** A variable that closures share. */
export class PyCell extends PyObject {
  constructor(public value: Value | undefined) {
    super();
  }
}

/** `callee.call(first, ...rest)`, without the cost of a spread for the usual lengths. */
export function callWithFirst(callee: PyObject, first: Value, rest: Value[]): Value {
  switch (rest.length) {
    case 0:
      return callee.call(first);
    case 1:
      return callee.call(first, rest[0]);
    case 2:
      return callee.call(first, rest[0], rest[1]);
    case 3:
      return callee.call(first, rest[0], rest[1], rest[2]);
    default:
      return callee.call(first, ...rest);
  }
}

/** A callable with its first argument supplied: `types.MethodType`. */
export class PyMethod extends PyObject {
  constructor(
    readonly callable: PyObject,
    readonly self: Value,
  ) {
    super();
  }

  override call(...args: Value[]): Value {
    return callWithFirst(this.callable, this.self, args);
  }

  override callVector(args: Value[], names: KeywordNames): Value {
    return this.callable.callVector([this.self, ...args], names);
  }
}

/** Every exception. It is no `Error`, since those capture a JavaScript stack. */
export class PyException extends PyObject {
  traceback: PyTraceback | undefined = undefined;
  context: PyException | undefined = undefined;
  cause: PyException | undefined = undefined;
  suppressContext = false;
  override instanceDict: PyDict | undefined = undefined;

  /** Set while newly raised: the first catch, which still sees the raiser's frames, works out `context`. */
  needsContext = true;

  /** The attributes that built-in subclasses add, such as `errno`, by their Python names. No program chooses those. */
  private fields: Record<string, Value | undefined> | undefined = undefined;

  constructor(public args: PyTuple) {
    super();
  }

  field(name: string): Value | undefined {
    return this.fields?.[name];
  }

  setField(name: string, value: Value | undefined): this {
    this.fields ??= {};
    this.fields[name] = value;
    return this;
  }
}
