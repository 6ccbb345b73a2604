import { type Converters, defineFunction, type Result } from "./declare.ts";
import { PyDict } from "./dict.ts";
import type { NativeFunction } from "./native-function.ts";
import type { Converted } from "./parameters.ts";
import type { PyType } from "./type.ts";
import { PyObject, type Value } from "./values.ts";

export class PyModule extends PyObject {
  override readonly instanceDict: PyDict = new PyDict();
}

/** Fills a native module for one interpreter. */
export class ModuleBuilder {
  constructor(
    readonly name: string,
    readonly module: PyModule,
  ) {}

  /** Declares a function; see `declare.ts`. */
  function<const C extends Converters>(
    signature: string,
    converters: C,
    body: (...args: Converted<C>) => Result,
  ): NativeFunction {
    const declared = defineFunction(signature, converters, body);
    declared.self = this.module;
    declared.moduleName = this.name;
    this.value(declared.name, declared);
    return declared;
  }

  type(type: PyType): PyType {
    this.value(type.name, type);
    return type;
  }

  value(name: string, value: Value): void {
    this.module.instanceDict.set(name, value);
  }

  values(values: Readonly<Record<string, Value>>): void {
    for (const name of Object.keys(values)) this.value(name, values[name]);
  }
}

export interface NativeModule {
  readonly name: string;
  readonly doc: string;
  /** Runs for each interpreter that imports the module, so its variables are that interpreter's own. */
  readonly setUp: (module: ModuleBuilder) => void;
}

export function defineModule(name: string, doc: string, setUp: NativeModule["setUp"]): NativeModule {
  return { name, doc, setUp };
}
