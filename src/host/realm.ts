/**
 * Test runners such as Jest load a package into a realm of their own. A script of `node:vm` would run outside it, and
 * then its arrays and objects would not be the test's.
 */
import { runInThisContext } from "node:vm";

/** Reading a global of such a realm is slow, so a chunk is handed those that it reads most. */
// biome-ignore format: a table
const BUSY_GLOBALS = [
  "Array", "ArrayBuffer", "BigInt", "DataView", "Float64Array", "Int32Array", "Map", "Math", "Number",
  "Object", "Reflect", "Set", "String", "Symbol", "Uint8Array", "Uint16Array", "Uint32Array",
];

export function isInMainRealm(): boolean {
  return runInThisContext("Object") === Object;
}

/** Evaluates a chunk's code in the realm that this file is in. */
export function evaluateHere(source: string, filename: string): unknown {
  const values = BUSY_GLOBALS.map((name) => (globalThis as Record<string, unknown>)[name]);
  return new Function(...BUSY_GLOBALS, `return ${source}\n//# sourceURL=${encodeURI(filename)}`)(...values);
}
