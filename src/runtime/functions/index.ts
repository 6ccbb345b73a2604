import "./code-type.ts";
import "./frame-type.ts";
import "./native-types.ts";

export { AsyncGenerator, asyncGeneratorType } from "./async-generator.ts";
export { StepWithDefault } from "./awaiting.ts";
export { Coroutine, coroutineType } from "./coroutine.ts";
export { frameLocalsType, localsOf } from "./frame-locals.ts";
export { bindMethod, freeVariableCount } from "./function-type.ts";
export { generatorType, PyGenerator } from "./generator.ts";
export { ClassMethod, classMethodType, StaticMethod, staticMethodType } from "./method-wrappers.ts";
export { isAbstractMethod, Property, propertyType } from "./property.ts";
export { Resumable } from "./resumable.ts";
export { addSuspendableMethods, IteratorDelegate, Suspendable } from "./suspendable.ts";
