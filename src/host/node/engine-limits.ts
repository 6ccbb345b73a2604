// V8 fixes its stack and heap limits as Node starts, and starting Node again with other flags would double the
// start-up time. Its C++ interface can raise both later, so these functions call that through the FFI.
// Without the FFI, and anywhere but in Node itself on Linux, the limits stay as they are.

import { readFileSync } from "node:fs";
import { PLATFORM } from "../platform.ts";
import { findFunction, hasLibc, invoke } from "./libc.ts";

const CURRENT_ISOLATE = "void *_ZN2v87Isolate10GetCurrentEv()";
const SET_STACK_LIMIT = "void _ZN2v87Isolate13SetStackLimitEm(void *, size_t)";
const ADD_NEAR_HEAP_LIMIT_CALLBACK =
  "void _ZN2v87Isolate24AddNearHeapLimitCallbackEPFmPvmmES1_(void *, void *, size_t)";

const RLIMIT_STACK = 3;
const MEBIBYTE = 2 ** 20;
const LARGEST_STACK = 2048 * MEBIBYTE;

/** Room for native code to run below V8's limit, and for the kernel's gap below the stack. */
const STACK_MARGIN = 2 * MEBIBYTE;

let reservedStack = MEBIBYTE;

function canCall(...signatures: string[]): boolean {
  // Bun and Deno pass for Node, and Bun even exports these symbols, only to abort when they are called.
  const isNode = process.versions.bun === undefined && process.versions.deno === undefined;
  return (
    isNode &&
    PLATFORM === "linux" &&
    hasLibc() &&
    signatures.every((signature) => findFunction(signature) !== undefined)
  );
}

/** Where the main thread's stack starts, and how far it can grow before it meets another mapping. */
function findStack(): { top: number; room: number } | undefined {
  let maps: string;
  try {
    maps = readFileSync("/proc/self/maps", "latin1");
  } catch {
    return undefined;
  }
  const ends = /-([0-9a-f]+) .*\n[0-9a-f]+-([0-9a-f]+) .*\[stack\]/.exec(maps);
  if (ends === null) return undefined;
  const top = Number.parseInt(ends[2], 16);
  return { top, room: top - Number.parseInt(ends[1], 16) };
}

/** Raises the system's limit on the stack towards `size`, and returns the limit that holds. */
function raiseSystemLimit(size: number): number {
  const limits = new BigUint64Array(2);
  const bytes = new Uint8Array(limits.buffer);
  if (invoke("int getrlimit(int, void *)", RLIMIT_STACK, bytes) !== 0) return 0;
  const [soft, hard] = [Number(limits[0]), Number(limits[1])];
  if (soft >= size) return size;
  limits[0] = BigInt(Math.min(size, hard));
  return invoke("int setrlimit(int, void *)", RLIMIT_STACK, bytes) === 0 ? Number(limits[0]) : soft;
}

/** Lets the main thread's stack grow to `size` bytes, or as near as the system allows. Pages cost only once used. */
export function reserveStack(size: number): void {
  if (size <= reservedStack || !canCall(CURRENT_ISOLATE, SET_STACK_LIMIT)) return;
  const stack = findStack();
  if (stack === undefined) return;
  const usable = raiseSystemLimit(Math.min(size + STACK_MARGIN, stack.room, LARGEST_STACK)) - STACK_MARGIN;
  if (usable <= reservedStack) return;
  invoke(SET_STACK_LIMIT, invoke(CURRENT_ISOLATE) as bigint, stack.top - usable);
  reservedStack = usable;
}

/** Lets the heap grow until the machine's memory runs out, as CPython's does. */
export function liftHeapLimit(): void {
  if (!canCall(CURRENT_ISOLATE, ADD_NEAR_HEAP_LIMIT_CALLBACK)) return;
  // Near the limit, V8 calls back with our datum first and takes the result as its new limit. JavaScript cannot
  // run at that moment, but C's labs returns its first argument.
  const identity = invoke("void *dlsym(void *, const char *)", null, "labs") as bigint;
  invoke(ADD_NEAR_HEAP_LIMIT_CALLBACK, invoke(CURRENT_ISOLATE) as bigint, identity, 2 ** 42);
}
