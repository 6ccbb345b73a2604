/**
 * The type objects that the core itself needs, still bare: other folders give them behaviour with `implementType`.
 * This is the only core file that works with types while loading, and `index.ts` loads it first.
 */
import { PyCode, PyFunction } from "./code.ts";
import { PyDict } from "./dict.ts";
import { PyFrame, PyTraceback } from "./frames.ts";
import { PyModule } from "./module.ts";
import {
  BoundNativeMethod,
  BoundSlotWrapper,
  GetSetDescriptor,
  MemberDescriptor,
  NativeClassMethod,
  NativeFunction,
  NativeMethod,
  SlotWrapper,
} from "./native-function.ts";
import { copySlotTable } from "./slots.ts";
import { type Layout, labelPrototype, PyType } from "./type.ts";
import * as values from "./values.ts";

export const objectType = new PyType("object", undefined, values.PyObject, copySlotTable({}));

export function bareType(name: string, layout: Layout, base: PyType = objectType): PyType {
  const type = new PyType(name, base, layout, base.slots);
  base.nativeSubclasses.push(type);
  return type;
}

export const typeType = bareType("type", PyType);
// These two were made before there was a `type`.
objectType.type = typeType;
typeType.type = typeType;
export const noneType = bareType("NoneType", values.PyNone);
export const notImplementedType = bareType("NotImplementedType", values.PyNotImplemented);
export const ellipsisType = bareType("ellipsis", values.PyEllipsis);
export const intType = bareType("int", values.PyInt);
export const boolType = bareType("bool", values.PyInt, intType);
export const floatType = bareType("float", values.PyFloat);
export const complexType = bareType("complex", values.PyComplex);
export const strType = bareType("str", values.PyStr);
export const bytesType = bareType("bytes", values.PyBytes);
export const tupleType = bareType("tuple", values.PyTuple);
export const listType = bareType("list", values.PyList);
export const dictType = bareType("dict", PyDict);
export const sliceType = bareType("slice", values.PySlice);
export const rangeType = bareType("range", values.PyRange);
export const genericAliasType = bareType("GenericAlias", values.PyGenericAlias);
export const cellType = bareType("cell", values.PyCell);
export const methodType = bareType("method", values.PyMethod);
export const moduleType = bareType("module", PyModule);
export const codeType = bareType("code", PyCode);
export const functionType = bareType("function", PyFunction);
export const frameType = bareType("frame", PyFrame);
export const tracebackType = bareType("traceback", PyTraceback);
export const nativeFunctionType = bareType("builtin_function_or_method", NativeFunction);
export const nativeMethodType = bareType("method_descriptor", NativeMethod);
export const nativeClassMethodType = bareType("classmethod_descriptor", NativeClassMethod);
export const slotWrapperType = bareType("wrapper_descriptor", SlotWrapper);
export const boundSlotWrapperType = bareType("method-wrapper", BoundSlotWrapper);
export const getSetType = bareType("getset_descriptor", GetSetDescriptor);
export const memberType = bareType("member_descriptor", MemberDescriptor);

// Python shows native functions and bound native methods as one type.
labelPrototype(BoundNativeMethod, nativeFunctionType);

/** Every built-in exception type, bases first. */
export const exceptionTypes: PyType[] = [];

function exception(name: string, base: PyType): PyType {
  const type = bareType(name, values.PyException, base);
  type.isSubclassable = true;
  type.hasInstanceDict = true;
  exceptionTypes.push(type);
  return type;
}

// The three names that JavaScript also has carry a `Py` prefix.
export const BaseException = exception("BaseException", objectType);
export const BaseExceptionGroup = exception("BaseExceptionGroup", BaseException);
export const Exception = exception("Exception", BaseException);
export const ArithmeticError = exception("ArithmeticError", Exception);
export const FloatingPointError = exception("FloatingPointError", ArithmeticError);
export const OverflowError = exception("OverflowError", ArithmeticError);
export const ZeroDivisionError = exception("ZeroDivisionError", ArithmeticError);
export const AssertionError = exception("AssertionError", Exception);
export const AttributeError = exception("AttributeError", Exception);
export const BufferError = exception("BufferError", Exception);
export const EOFError = exception("EOFError", Exception);
export const ImportError = exception("ImportError", Exception);
export const ModuleNotFoundError = exception("ModuleNotFoundError", ImportError);
export const LookupError = exception("LookupError", Exception);
export const IndexError = exception("IndexError", LookupError);
export const KeyError = exception("KeyError", LookupError);
export const MemoryError = exception("MemoryError", Exception);
export const NameError = exception("NameError", Exception);
export const UnboundLocalError = exception("UnboundLocalError", NameError);
export const OSError = exception("OSError", Exception);
export const BlockingIOError = exception("BlockingIOError", OSError);
export const ChildProcessError = exception("ChildProcessError", OSError);
export const ConnectionError = exception("ConnectionError", OSError);
export const BrokenPipeError = exception("BrokenPipeError", ConnectionError);
export const ConnectionAbortedError = exception("ConnectionAbortedError", ConnectionError);
export const ConnectionRefusedError = exception("ConnectionRefusedError", ConnectionError);
export const ConnectionResetError = exception("ConnectionResetError", ConnectionError);
export const FileExistsError = exception("FileExistsError", OSError);
export const FileNotFoundError = exception("FileNotFoundError", OSError);
export const InterruptedError = exception("InterruptedError", OSError);
export const IsADirectoryError = exception("IsADirectoryError", OSError);
export const NotADirectoryError = exception("NotADirectoryError", OSError);
export const PermissionError = exception("PermissionError", OSError);
export const ProcessLookupError = exception("ProcessLookupError", OSError);
export const TimeoutError = exception("TimeoutError", OSError);
export const PyReferenceError = exception("ReferenceError", Exception);
export const RuntimeError = exception("RuntimeError", Exception);
export const PythonFinalizationError = exception("PythonFinalizationError", RuntimeError);
export const NotImplementedError = exception("NotImplementedError", RuntimeError);
export const RecursionError = exception("RecursionError", RuntimeError);
export const StopAsyncIteration = exception("StopAsyncIteration", Exception);
export const StopIteration = exception("StopIteration", Exception);
export const PySyntaxError = exception("SyntaxError", Exception);
export const IncompleteInputError = exception("_IncompleteInputError", PySyntaxError);
export const IndentationError = exception("IndentationError", PySyntaxError);
export const TabError = exception("TabError", IndentationError);
export const SystemError = exception("SystemError", Exception);
export const PyTypeError = exception("TypeError", Exception);
export const ValueError = exception("ValueError", Exception);
export const UnicodeError = exception("UnicodeError", ValueError);
export const UnicodeDecodeError = exception("UnicodeDecodeError", UnicodeError);
export const UnicodeEncodeError = exception("UnicodeEncodeError", UnicodeError);
export const UnicodeTranslateError = exception("UnicodeTranslateError", UnicodeError);
export const Warning = exception("Warning", Exception);
export const BytesWarning = exception("BytesWarning", Warning);
export const DeprecationWarning = exception("DeprecationWarning", Warning);
export const EncodingWarning = exception("EncodingWarning", Warning);
export const FutureWarning = exception("FutureWarning", Warning);
export const ImportWarning = exception("ImportWarning", Warning);
export const PendingDeprecationWarning = exception("PendingDeprecationWarning", Warning);
export const ResourceWarning = exception("ResourceWarning", Warning);
export const RuntimeWarning = exception("RuntimeWarning", Warning);
export const SyntaxWarning = exception("SyntaxWarning", Warning);
export const UnicodeWarning = exception("UnicodeWarning", Warning);
export const UserWarning = exception("UserWarning", Warning);
export const GeneratorExit = exception("GeneratorExit", BaseException);
export const KeyboardInterrupt = exception("KeyboardInterrupt", BaseException);
export const SystemExit = exception("SystemExit", BaseException);

export function typeOf(value: values.Value): PyType {
  if (typeof value === "object") return value.type;
  if (typeof value === "string") return strType;
  return typeof value === "boolean" ? boolType : intType;
}

/** The name of a value's type, for messages. */
export function typeName(value: values.Value): string {
  return typeOf(value).displayName;
}

/** Goes by the real type alone; `isInstanceOf` also asks `__instancecheck__` and `__class__`. */
export function isInstance(value: values.Value, type: PyType): boolean {
  return typeOf(value).isSubtypeOf(type);
}
