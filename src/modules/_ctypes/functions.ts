/** `CFuncPtr`: a pointer to a C function, or a Python function made into one. */
import {
  addressText,
  arg,
  audit,
  call,
  counted,
  findAttribute,
  intValue,
  isCallable,
  isSequence,
  isStr,
  type KeywordNames,
  None,
  PyBytes,
  PyTuple,
  type PyType,
  strFromText,
  type TypeBuilder,
  toArray,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { osText } from "../shared/os.ts";
import { defineFamily } from "./base-types.ts";
import { makeThunk } from "./callbacks.ts";
import { CallSite, checkArgumentCount, convertArgument } from "./calls.ts";
import { intrinsicAt } from "./intrinsics.ts";
import { findSymbol, handleOfLibrary } from "./libraries.ts";
import { POINTER_SIZE, readPointer, writePointer } from "./memory.ts";
import { CData, type CType, isCType, type MaybeCType, newData, requireCType } from "./model.ts";
import { bindParameters, collectOutputs, type Parameter, parseParameters } from "./parameter-flags.ts";
import { takesThread, translateThread } from "./thread-ids.ts";

interface ArgumentTypes {
  readonly declared: Value;
  readonly types: readonly Value[];
  readonly converters: readonly Value[];
}

/** What a class of functions declares. An instance can override the types. */
export interface Prototype {
  readonly flags: number;
  readonly argtypes: ArgumentTypes | undefined;
  readonly restype: Value | undefined;
}

class FunctionPointer extends CData {
  argtypes: ArgumentTypes | undefined = undefined;
  restype: Value | undefined = undefined;
  errcheck: Value | undefined = undefined;
  takesThread = false;
  paramflags: Value = None;
  parameters: readonly Parameter[] | undefined = undefined;
  readonly site = new CallSite();

  get prototype(): Prototype {
    return this.info.prototype as Prototype;
  }
}

function parseArgumentTypes(declared: Value): ArgumentTypes {
  if (!isSequence(declared)) throw typeError("_argtypes_ must be a sequence of types");
  const types = toArray(declared);
  checkArgumentCount(types.length);
  const converters = types.map((type, index) => {
    const converter = findAttribute(type, "from_param");
    if (converter === undefined) throw typeError(`item ${index + 1} in _argtypes_ has no from_param method`);
    return converter;
  });
  return { declared, types, converters };
}

function checkResultType(restype: Value, name: string): Value {
  if (restype === None || isCType(restype) || isCallable(restype)) return restype;
  throw typeError(`${name} must be a type, a callable, or None`);
}

function prepare(type: MaybeCType): void {
  const [flags, argtypes, restype] = ["_flags_", "_argtypes_", "_restype_"].map((name) => type.dict.getName(name));
  if (intValue(flags) === undefined) throw typeError("class must define _flags_ which must be an integer");
  const prototype = {
    flags: Number(intValue(flags)),
    argtypes: argtypes === undefined ? undefined : parseArgumentTypes(argtypes),
    restype: restype === undefined ? undefined : checkResultType(restype, "_restype_"),
  };
  const layout = { size: POINTER_SIZE, alignment: POINTER_SIZE, format: "X{}", hasPointer: true };
  type.info = { kind: "function", ...layout, prototype };
}

/** `undefined` goes back to those of the class. */
function setArgumentTypes(self: FunctionPointer, own: ArgumentTypes | undefined): void {
  const argtypes = own ?? self.prototype.argtypes;
  self.parameters = self.paramflags !== None && argtypes ? parseParameters(self.paramflags, argtypes.types) : undefined;
  self.argtypes = own;
}

function bindSymbol(self: FunctionPointer, { items }: PyTuple, paramflags: Value): void {
  const [name, library] = items;
  if (items.length !== 2) throw typeError("illegal func_spec argument");
  if (!isStr(name) && !(name instanceof PyBytes))
    throw typeError("function name must be string, bytes object or integer");
  audit("ctypes.dlsym", library, name);
  writePointer(self, findSymbol(handleOfLibrary(library), osText(name)));
  self.takesThread = takesThread(osText(name));
  self.paramflags = paramflags;
  setArgumentTypes(self, undefined);
  self.keep(0, library);
}

function bindCallable(self: FunctionPointer, callable: Value): void {
  if (!isCallable(callable)) throw typeError("argument must be callable or integer function address");
  const { argtypes, restype = None, flags } = self.prototype;
  if (argtypes === undefined) throw typeError("cannot construct instance of this class: no argtypes");
  const thunk = makeThunk(callable, argtypes.types, restype, flags);
  writePointer(self, thunk.address);
  self.keep(0, thunk);
}

function newFunction(type: CType, args: Value[]): Value {
  const self = newData(type) as FunctionPointer;
  const [source, paramflags = None] = args;
  const address = intValue(source);
  const most = source instanceof PyTuple ? 2 : 1;
  if (args.length > most) throw typeError(`function takes at most ${counted(most, "argument")} (${args.length} given)`);
  if (source instanceof PyTuple) bindSymbol(self, source, paramflags);
  else if (address !== undefined) writePointer(self, address);
  else if (source !== undefined) bindCallable(self, source);
  return self;
}

function callPointer(self: FunctionPointer, args: readonly Value[]): Value {
  const { prototype } = self;
  const converters = (self.argtypes ?? prototype.argtypes)?.converters ?? [];
  // More arguments than declared make a variadic call.
  if (args.length < converters.length) {
    throw typeError(`this function takes at least ${counted(converters.length, "argument")} (${args.length} given)`);
  }
  const convert = (index: number) => convertArgument(args[index], index, converters[index]);
  const address = readPointer(self);
  const intrinsic = intrinsicAt(address);
  if (intrinsic) return intrinsic(args, convert);
  const converted = args.map((_, index) => convert(index));
  const refusal = self.takesThread ? translateThread(converted) : undefined;
  return refusal ?? self.site.call(address, converted, self.restype ?? prototype.restype, prototype.flags);
}

function callFunction(self: FunctionPointer, args: Value[], names: KeywordNames): Value {
  const { parameters, errcheck } = self;
  const bound = parameters ? bindParameters(parameters, args, names) : args.slice(0, args.length - names.length);
  const result = callPointer(self, bound);
  if (errcheck !== undefined) {
    const passed = new PyTuple(bound);
    const checked = call(errcheck, result, self, passed);
    if (checked !== passed) return checked;
  }
  return (parameters && collectOutputs(parameters, bound)) ?? result;
}

function addTypeProperties(type: TypeBuilder<FunctionPointer>): void {
  type.property("argtypes", {
    get: (self) => (self.argtypes ?? self.prototype.argtypes)?.declared ?? None,
    set: (self, value) => setArgumentTypes(self, value === None ? undefined : parseArgumentTypes(value)),
    delete: (self) => setArgumentTypes(self, undefined),
  });
  type.property("restype", {
    get: (self) => self.restype ?? self.prototype.restype ?? None,
    set(self, value) {
      self.restype = checkResultType(value, "restype");
    },
    delete(self) {
      self.restype = undefined;
    },
  });
  type.property("errcheck", {
    get: (self) => self.errcheck ?? None,
    set(self, value) {
      if (!isCallable(value)) throw typeError("the errcheck attribute must be callable");
      self.errcheck = value;
    },
    delete(self) {
      self.errcheck = undefined;
    },
  });
}

export const functionPointerType: PyType = defineFamily({
  name: "CFuncPtr",
  layout: FunctionPointer,
  metaclassName: "PyCFuncPtrType",
  doc: "The base of pointers to C functions.",
  prepare,
  slots: {
    call: callFunction,
    truth: (self) => readPointer(self) !== 0,
    repr: (self) => strFromText(`<${typeName(self)} object at ${addressText(self)}>`),
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subclass, args, names) =>
      newFunction(requireCType(subclass), args.slice(0, args.length - names.length)),
    );
    addTypeProperties(type);
  },
});
