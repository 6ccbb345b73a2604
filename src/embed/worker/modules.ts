/** Extension modules for a worker. Their declarations cross as data, and their functions run in the program. */
import { arg, defineModule, definitionOf, type HandleType, type Parameter, withoutOrNone } from "../extensions.ts";
import type { ExtensionModule } from "../types.ts";

type ParameterDescription =
  | { readonly standard: string }
  | { readonly orNone: ParameterDescription }
  | { readonly handleType: number; readonly name: string };

type Body = (...args: unknown[]) => unknown;

export interface ModuleDescription {
  readonly name: string;
  readonly doc: string;
  readonly functions: [signature: string, parameters: ParameterDescription[], body: Body][];
  readonly values: [name: string, value: unknown][];
}

const handleTypeIds = new WeakMap<object, number>();
let handleTypeCount = 0;

export function handleTypeId(type: object): number {
  if (!handleTypeIds.has(type)) handleTypeIds.set(type, ++handleTypeCount);
  return handleTypeIds.get(type) as number;
}

function describeParameter(parameter: Parameter<unknown>): ParameterDescription {
  const inner = withoutOrNone(parameter);
  if (inner !== undefined) return { orNone: describeParameter(inner) };
  const standard = Object.entries(arg).find(([, known]) => known === parameter)?.[0];
  if (standard !== undefined) return { standard };
  return { handleType: handleTypeId(parameter), name: (parameter as HandleType<unknown>).name };
}

/** Runs the module's set-up, for one worker. */
export function describeModule(module: ExtensionModule): ModuleDescription {
  const { doc, setUp } = definitionOf(module);
  const description: ModuleDescription = { name: module.name, doc, functions: [], values: [] };
  setUp({
    function(signature, parameters, body) {
      description.functions.push([signature, parameters.map(describeParameter), body as Body]);
    },
    value(name, value) {
      description.values.push([name, value]);
    },
  });
  return description;
}

export function buildModule(
  { name, doc, functions, values }: ModuleDescription,
  handleType: (id: number, name: string) => HandleType<unknown>,
): ExtensionModule {
  const build = (parameter: ParameterDescription): Parameter<unknown> => {
    if ("standard" in parameter) return Reflect.get(arg, parameter.standard);
    if ("orNone" in parameter) return arg.orNone(build(parameter.orNone));
    return handleType(parameter.handleType, parameter.name);
  };
  return defineModule(name, doc, (module) => {
    for (const [signature, parameters, body] of functions) module.function(signature, parameters.map(build), body);
    for (const [valueName, value] of values) module.value(valueName, value);
  });
}
