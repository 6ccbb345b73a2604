/** Runs bytecode. The runtime reaches this layer through `engine`. The JIT builds on the rest. */
export {
  beginLoadAt,
  beginMethodLoadAt,
  beginStoreAt,
  found,
  lacksEntry,
  SuperSite,
  shapeOf,
  superAttribute,
} from "./attributes.ts";
export { planBinding } from "./binding.ts";
export { beginCall, beginSpreadCall, givingInstance, KeywordSite } from "./calls.ts";
export { buildDict, shareableKeys } from "./collection-operations.ts";
export { beginIteration, pollAndPause, startResumable } from "./control.ts";
export { engine } from "./engine.ts";
export {
  deliver,
  exhaust,
  finishFrame,
  interpretCall,
  resumeCompiled,
  suspendFrame,
  takeOver,
  thenApply,
} from "./frames.ts";
export { type Frame, type Handler, type Instruction, pause, pending, type Slots, type Step } from "./instruction.ts";
export type { Entry, Link } from "./link.ts";
export { runFrames } from "./loop.ts";
export { MAX_TRACKED_DEPTH } from "./operand-stack.ts";
export { buildString, commonConstant, hasManyResults, makeFunction, OPERATIONS, type Operation } from "./operations.ts";
export {
  beginComparison,
  beginMembership,
  beginOperation,
  beginSubscript,
  beginSubscriptStore,
  COMPARISON_NAMES,
  FORWARD_NAMES,
  finishingComparison,
  finishingOperation,
  leadingComparisonName,
  leadingMethodName,
  missingKey,
  slice,
  truth,
} from "./operators.ts";
export type { Routine } from "./routine.ts";
export { type CachedEntry, declareHot, type FrameEntry, specializeEagerly, tiering } from "./tiering.ts";
export { outputsOf } from "./translate.ts";
export { findGlobal } from "./variables.ts";
