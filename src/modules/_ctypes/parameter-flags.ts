/** The `paramflags` of a function: names, defaults and output parameters. */
import {
  call,
  callMethod,
  intValue,
  isStr,
  type KeywordNames,
  None,
  PyTuple,
  PyType,
  textOf,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { isCType } from "./model.ts";

const INPUT = 1;
const OUTPUT = 2;
const DEFAULTS_TO_ZERO = 4;

export interface Parameter {
  readonly type: Value;
  readonly flags: number;
  readonly name: string | undefined;
  readonly fallback: Value | undefined;
}

function checkOutputType(type: Value, position: number): void {
  const info = isCType(type) ? type.info : undefined;
  if (info?.kind === "pointer" || info?.kind === "array" || "PzZ".includes(info?.scalar?.code ?? "-")) return;
  const name = type instanceof PyType ? type.displayName : typeName(type);
  throw typeError(`'out' parameter ${position} must be a pointer type, not ${name}`);
}

function parseParameter(entry: Value, type: Value, index: number): Parameter {
  const [given, name = None, fallback, surplus] = entry instanceof PyTuple ? entry.items : [];
  const int = intValue(given);
  if (int === undefined || surplus !== undefined || (name !== None && !isStr(name))) {
    throw typeError("paramflags must be a sequence of (int [,string [,value]]) tuples");
  }
  const flags = Number(int) & (INPUT | OUTPUT | DEFAULTS_TO_ZERO);
  if (flags >= DEFAULTS_TO_ZERO && flags !== (INPUT | DEFAULTS_TO_ZERO)) {
    throw typeError(`paramflag value ${int} not supported`);
  }
  if (flags === OUTPUT) checkOutputType(type, index + 1);
  return { type, flags, name: isStr(name) ? textOf(name) : undefined, fallback };
}

export function parseParameters(declared: Value, argtypes: readonly Value[]): Parameter[] {
  if (!(declared instanceof PyTuple)) throw typeError("paramflags must be a tuple or None");
  if (declared.items.length !== argtypes.length) throw valueError("paramflags must have the same length as argtypes");
  return declared.items.map((entry, index) => parseParameter(entry, argtypes[index], index));
}

function makeOutput(type: Value): Value {
  if (!isCType(type) || type.info.item === undefined) {
    throw typeError(`${(type as PyType).displayName} 'out' parameter must be passed as default value`);
  }
  return call(type.info.kind === "array" ? type : type.info.item);
}

/** The full list of arguments, outputs included. */
export function bindParameters(parameters: readonly Parameter[], args: Value[], names: KeywordNames): Value[] {
  const positionals = args.length - names.length;
  let taken = 0;
  const bound = parameters.map(({ type, flags, name, fallback }) => {
    if (flags & DEFAULTS_TO_ZERO) return fallback ?? 0;
    if (flags === OUTPUT) return fallback ?? makeOutput(type);
    if (taken < positionals) return args[taken++];
    if (name !== undefined && names.includes(name)) {
      taken++;
      return args[positionals + names.indexOf(name)];
    }
    if (fallback !== undefined) return fallback;
    throw typeError(name === undefined ? "not enough arguments" : `required argument '${name}' missing`);
  });
  if (taken !== args.length) throw typeError(`call takes exactly ${taken} arguments (${args.length} given)`);
  return bound;
}

/** What a call returns in place of the function's own result, if it has outputs. */
export function collectOutputs(parameters: readonly Parameter[], bound: readonly Value[]): Value | undefined {
  const outputs = bound.flatMap((value, index) => {
    const { flags } = parameters[index];
    if (flags === OUTPUT) return [callMethod(value, "__ctypes_from_outparam__")];
    return flags & OUTPUT ? [value] : [];
  });
  return outputs.length > 1 ? new PyTuple(outputs) : outputs[0];
}
