import "./frame-type.ts";
import "./native-types.ts";

export { AsyncGenerator, AsyncItem, asyncGeneratorType } from "./async-generator.ts";
export {
  asyncIterator,
  asyncStep,
  awaitedIterator,
  delegationIterator,
  newResumable,
  StepWithDefault,
} from "./awaiting.ts";
export { checkedCode } from "./code-type.ts";
export { Coroutine, coroutineType } from "./coroutine.ts";
export { frameLocalsType, localsOf } from "./frame-locals.ts";
export { bindMethod, freeVariableCount } from "./function-type.ts";
export { generatorType, PyGenerator } from "./generator.ts";
export { ClassMethod, classMethodType, StaticMethod, staticMethodType } from "./method-wrappers.ts";
export { isAbstractMethod, Property, propertyType } from "./property.ts";
export { CREATED, FINISHED, Resumable, RUNNING, SUSPENDED } from "./resumable.ts";
export { addSuspendableMethods, delegateFor, IteratorDelegate, Suspendable } from "./suspendable.ts";
