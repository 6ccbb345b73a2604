/** `CALL_INTRINSIC_1` and `CALL_INTRINSIC_2`. */
import { CodeFlags, Intrinsic1, Intrinsic2 } from "../bytecode/opcodes.ts";
import {
  AsyncItem,
  call,
  causedBy,
  combineExceptStar,
  detailsOf,
  EMPTY_TUPLE,
  genericBaseFor,
  importStar,
  isTypeParameter,
  makeParamSpec,
  makeTypeAlias,
  makeTypeVar,
  makeTypeVarTuple,
  None,
  PyException,
  PyFunction,
  PyList,
  PyTuple,
  runtimeError,
  StopAsyncIteration,
  StopIteration,
  setTypeParameterDefault,
  sysValue,
  unaryOperation,
  type Value,
} from "../runtime/index.ts";
import { expect, malformed } from "./checks.ts";
import type { Frame } from "./instruction.ts";
import { expectStr } from "./operations.ts";
import { namespaceOf } from "./variables.ts";

function display(value: Value): Value {
  const hook = sysValue("displayhook");
  if (hook === undefined) throw runtimeError("lost sys.displayhook");
  return call(hook, value);
}

/** A caller would take these exceptions for a normal end, so they must not escape from a generator. */
function replaceStopSignal(error: PyException, flags: number): PyException {
  const isAsyncGenerator = (flags & CodeFlags.ASYNC_GENERATOR) !== 0;
  const signals = isAsyncGenerator ? [StopIteration, StopAsyncIteration] : [StopIteration];
  const leaked = signals.find((type) => error.type.isSubtypeOf(type));
  const noun = isAsyncGenerator ? "async generator" : flags & CodeFlags.COROUTINE ? "coroutine" : "generator";
  return leaked === undefined ? error : causedBy(runtimeError(`${noun} raised ${leaked.name}`), error);
}

function typeAlias({ items }: PyTuple): Value {
  if (items.length !== 3) throw malformed();
  return makeTypeAlias(expectStr(items[0]), items[1] === None ? undefined : expect(items[1], PyTuple), items[2]);
}

export function callIntrinsic1(which: Intrinsic1, frame: Frame, value: Value): Value {
  switch (which) {
    case Intrinsic1.PRINT:
      return display(value);
    case Intrinsic1.IMPORT_STAR:
      importStar(value, namespaceOf(frame));
      return None;
    case Intrinsic1.STOPITERATION_ERROR:
      return replaceStopSignal(expect(value, PyException), frame.linked.code.flags);
    case Intrinsic1.ASYNC_GEN_WRAP:
      return new AsyncItem(value);
    case Intrinsic1.UNARY_POSITIVE:
      return unaryOperation("pos", value);
    case Intrinsic1.LIST_TO_TUPLE:
      return expect(value, PyList).count === 0 ? EMPTY_TUPLE : new PyTuple(expect(value, PyList).items.slice());
    case Intrinsic1.TYPEVAR:
      return makeTypeVar(expectStr(value));
    case Intrinsic1.PARAMSPEC:
      return makeParamSpec(expectStr(value));
    case Intrinsic1.TYPEVARTUPLE:
      return makeTypeVarTuple(expectStr(value));
    case Intrinsic1.SUBSCRIPT_GENERIC:
      return genericBaseFor(expect(value, PyTuple));
    default:
      return typeAlias(expect(value, PyTuple));
  }
}

export function callIntrinsic2(which: Intrinsic2, first: Value, second: Value): Value {
  switch (which) {
    case Intrinsic2.PREP_RERAISE_STAR: {
      const raised = expect(second, PyList).items.filter((item) => item !== None);
      return (
        combineExceptStar(
          expect(first, PyException),
          raised.map((item) => expect(item, PyException)),
        ) ?? None
      );
    }
    case Intrinsic2.TYPEVAR_WITH_BOUND:
      return makeTypeVar(expectStr(first), second);
    case Intrinsic2.TYPEVAR_WITH_CONSTRAINTS:
      return makeTypeVar(expectStr(first), undefined, second);
    case Intrinsic2.SET_FUNCTION_TYPE_PARAMS:
      detailsOf(expect(first, PyFunction)).typeParameters = expect(second, PyTuple);
      return first;
    default:
      if (!isTypeParameter(first)) throw malformed();
      return setTypeParameterDefault(first, second);
  }
}
