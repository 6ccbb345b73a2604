import "./bytes.ts";

export { PyByteArray } from "./byte-array.ts";
export { bytearrayType } from "./bytearray-type.ts";
export { addReleaseMethod } from "./class-buffers.ts";
export { byteBuffer, ExportLock } from "./exports.ts";
export { hexDigitValue, hexOf, hexWithSeparator } from "./hex.ts";
export { PyMemoryView } from "./memory-view.ts";
export { memoryviewType } from "./memoryview-type.ts";
export {
  allocateToFill,
  bytesFromLatin1,
  bytesOfRange,
  bytesRepr,
  closeGaps,
  concatAll,
  copyInto,
  copyRange,
  NO_BYTES,
  orderBytes,
  sameBytes,
} from "./raw.ts";
export { findBytes, findLastBytes } from "./search.ts";
export { bytesFromObject } from "./sources.ts";
