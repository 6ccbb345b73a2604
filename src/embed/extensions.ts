/** Python modules written in TypeScript, with the declarations that Taipan's own use but JavaScript's values. */
import {
  type Converter,
  interpreter,
  ModuleBuilder as NativeBuilder,
  arg as native,
  newModule,
  PyList,
  strFromText,
  type Value,
  wrongArgument,
} from "../runtime/index.ts";
import { fromPython } from "./from-python.ts";
import { Handle, HandleObject } from "./handles.ts";
import { currentSession } from "./session.ts";
import { toPython } from "./to-python.ts";
import type { ExtensionModule, PythonValue } from "./types.ts";

/** Checks one argument, and gives the function's body a `T`. */
export interface Parameter<T> {
  /** Only carries the type. */
  readonly gives?: T;
}

type Given<List extends readonly Parameter<unknown>[]> = {
  -readonly [Index in keyof List]: List[Index] extends Parameter<infer T> ? T : never;
};

interface Conversion {
  readonly check: Converter<unknown>;
  /** Applied afterwards, since the binder passes `*args` and `**kwargs` by without a check. */
  readonly finish: (checked: never) => unknown;
}

const conversions = new WeakMap<Parameter<unknown>, Conversion>();
const wrappedByOrNone = new WeakMap<Parameter<unknown>, Parameter<unknown>>();

function parameter<T>(check: Converter<unknown>, finish: Conversion["finish"] = (checked) => checked): Parameter<T> {
  const made = {};
  conversions.set(made, { check, finish });
  return made;
}

function conversionOf(given: Parameter<unknown>): Conversion {
  const conversion = conversions.get(given);
  if (conversion === undefined) throw new TypeError("a parameter must come from `arg` or from `defineHandle`");
  return conversion;
}

export interface Parameters {
  /** Any value, converted as results are. */
  readonly any: Parameter<PythonValue>;
  readonly text: Parameter<string>;
  /** An int of any size. */
  readonly int: Parameter<number | bigint>;
  readonly int32: Parameter<number>;
  readonly float: Parameter<number>;
  readonly bool: Parameter<boolean>;
  /** A copy of any bytes-like object. */
  readonly bytes: Parameter<Uint8Array>;
  /** For `*args`. */
  readonly rest: Parameter<PythonValue[]>;
  /** For `**kwargs`. */
  readonly restKeywords: Parameter<Record<string, PythonValue>>;
  /** For `name=None`, which arrives as `undefined`. */
  orNone<T>(given: Parameter<T>): Parameter<T | undefined>;
}

export const arg: Parameters = {
  any: parameter(native.any, (value: Value) => fromPython(value)),
  text: parameter(native.text),
  int: parameter(native.int),
  int32: parameter(native.int32),
  float: parameter(native.float),
  bool: parameter(native.bool),
  bytes: parameter((value) => native.bytes(value).slice()),
  rest: parameter(native.rest, (values: Value[]) => fromPython(new PyList(values))),
  restKeywords: parameter(native.restKeywords, (keywords: Value) => fromPython(keywords)),
  orNone<T>(given: Parameter<T>) {
    const { check, finish } = conversionOf(given);
    const optional = parameter<T | undefined>(native.orNone(check), finish);
    wrappedByOrNone.set(optional, given);
    return optional;
  },
};

export interface ModuleBuilder {
  /** `signature` is Python's, then perhaps ` -- ` and the docstring: `"area(width, height=1) -- In square metres."`. */
  function<const List extends readonly Parameter<unknown>[]>(
    signature: string,
    parameters: List,
    body: (...args: Given<List>) => unknown,
  ): void;
  value(name: string, value: unknown): void;
}

const definitions = new WeakMap<ExtensionModule, { doc: string; setUp: (module: ModuleBuilder) => void }>();

/** `setUp` runs once for each interpreter that is given the module, so its variables are that interpreter's own. */
export function defineModule(name: string, doc: string, setUp: (module: ModuleBuilder) => void): ExtensionModule {
  if (!/^\w+$/.test(name)) throw new TypeError(`'${name}' is not the name of a top-level module`);
  const module = { name };
  definitions.set(module, { doc, setUp });
  return module;
}

/** @internal */
export function definitionOf(extension: ExtensionModule): { doc: string; setUp: (module: ModuleBuilder) => void } {
  const definition = definitions.get(extension);
  if (definition === undefined) throw new TypeError("a module must come from defineModule");
  return definition;
}

/** @internal The parameter that `arg.orNone` was given, if it made this one. */
export function withoutOrNone(given: Parameter<unknown>): Parameter<unknown> | undefined {
  conversionOf(given);
  return wrappedByOrNone.get(given);
}

/** @internal */
export function installModule(extension: ExtensionModule): void {
  const definition = definitionOf(extension);
  const module = newModule(extension.name, strFromText(definition.doc));
  const builder = new NativeBuilder(extension.name, module);
  const declare = (
    signature: string,
    parameters: readonly Parameter<unknown>[],
    body: (...args: never[]) => unknown,
  ): void => {
    const list = parameters.map(conversionOf);
    builder.function(
      signature,
      list.map(({ check }) => check),
      (...checked) => {
        const args = checked.map((value, index) => (value === undefined ? value : list[index].finish(value as never)));
        return toPython(currentSession().callOut(() => body(...(args as never[]))));
      },
    );
  };
  const value = (name: string, given: unknown): void => builder.value(name, toPython(given));
  currentSession().callOut(() => definition.setUp({ function: declare as ModuleBuilder["function"], value }));
  interpreter().modules.set(extension.name, module);
}

/** A kind of handle. It is also the parameter that accepts just such handles, and gives their content. */
export interface HandleType<T> extends Parameter<T> {
  readonly name: string;
  /** Makes a handle, to return or pass to Python. */
  wrap(content: T): object;
  /** The content of a handle that has come back from Python. Anything else is a `TypeError`. */
  unwrap(handle: unknown): T;
}

export function defineHandle<T>(name: string): HandleType<T> {
  const kind: HandleType<T> = {
    name,
    wrap: (content) => new Handle(kind, content),
    unwrap(handle) {
      if (handle instanceof Handle && handle.kind === kind) return handle.content as T;
      throw new TypeError(`not a ${name} handle`);
    },
  };
  const check: Converter<Handle> = (value, label) => {
    if (value instanceof HandleObject && value.handle.kind === kind) return value.handle;
    throw wrongArgument(label, `a ${name} handle`, value);
  };
  conversions.set(kind, { check, finish: (handle: Handle) => handle.content });
  return kind;
}
