/** What generated code uses of the rest of the runtime, as it is. */
export { getDictItem } from "../containers/dict.ts";
export { countFloatStore, floatAt } from "../containers/float-lists.ts";
export { sliceList, storeListItem, storeListSlice } from "../containers/list.ts";
export { collectFloat, collectItem, finishList } from "../containers/list-building.ts";
export { newSet, setFromConstants } from "../containers/set-algebra.ts";
export {
  activations,
  afterLeftDeclined,
  asCallee,
  binaryOperation,
  bindPlainMethod,
  callVector,
  checkInitResult,
  compare,
  compareMirrored,
  deleteAttribute,
  deleteItem,
  dictType,
  endOfIteration,
  floatType,
  frameAtDepth,
  getAttribute,
  getItem,
  indexError,
  inplaceOperation,
  isSame,
  isTrue,
  iterate,
  keyError,
  lengthOf,
  listType,
  methodType,
  moduleType,
  None,
  NotImplemented,
  nativeFunctionType,
  PyCell,
  PyDict,
  PyFloat,
  PyFrame,
  PyList,
  PySlice,
  PyTuple,
  plainInstanceCheck,
  poll,
  rangeType,
  setAttribute,
  sites,
  sliceType,
  strFromText,
  strType,
  takeRelayed,
  thread,
  tupleType,
  typeOf,
  unaryOperation,
} from "../core/index.ts";
export { AsyncGenerator, AsyncItem } from "../functions/async-generator.ts";
export { asyncIterator, asyncStep, awaitNextItem, awaitNow, awaitOn, delegateTo, park } from "../functions/awaiting.ts";
export { Coroutine } from "../functions/coroutine.ts";
export { PyGenerator, releaseGenerator } from "../functions/generator.ts";
export { realPower } from "../numbers/exponential.ts";
export { floatFloorDiv, floatMod } from "../numbers/float-arithmetic.ts";
export {
  intAdd,
  intAnd,
  intFloorDiv,
  intMod,
  intMul,
  intOr,
  intPow,
  intShiftLeft,
  intShiftRight,
  intSub,
  intXor,
} from "../numbers/int-arithmetic.ts";
export { shortDecimal } from "../numbers/int-text.ts";
export { productRemainder } from "../numbers/remainders.ts";
export { callSuper, superType } from "../objects/super.ts";
export { importFrom, importName, importStar } from "../system/imports.ts";
export { concatText, endOfText } from "../text/concatenation.ts";
export { sliceText } from "../text/indexing.ts";
export {
  genericBaseFor,
  makeInterpolation,
  makeParamSpec,
  makeTypeAlias,
  makeTypeVar,
  makeTypeVarTuple,
  setTypeParameterDefault,
} from "../typing/index.ts";
export { defaultArgument, positionalDefault, refuseCount, restTuple } from "./binding.ts";
export { NO_CELLS, newFrame } from "./link.ts";
