/** The marshal format, which is CPython's. Each chunk has its own copy of this file, so that tags become numbers. */

export const VERSION = 5;
export const MAX_DEPTH = 2000;

/** Set in a tag when later data refers back to the object. */
export const REFERENCED = 0x80;

/** Big integers are stored in digits of this many bits, the least first. */
export const DIGIT_BITS = 15;

// biome-ignore format: a table
export enum Tag {
  null = 0x30, none = 0x4e, false = 0x46, true = 0x54, stopIteration = 0x53, ellipsis = 0x2e,
  int = 0x69, int64 = 0x49, long = 0x6c, floatText = 0x66, float = 0x67, complexText = 0x78, complex = 0x79,
  bytes = 0x73, str = 0x75, internedStr = 0x74, ascii = 0x61, internedAscii = 0x41, shortAscii = 0x7a,
  shortInternedAscii = 0x5a, tuple = 0x28, shortTuple = 0x29, list = 0x5b, dict = 0x7b, set = 0x3c, frozenset = 0x3e,
  slice = 0x3a, code = 0x63, reference = 0x72,
}
