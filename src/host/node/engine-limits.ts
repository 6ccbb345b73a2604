// V8 fixes its stack and heap limits as Node starts, and starting Node again with other flags would double the
// start-up time. Its C++ interface can raise both later, so these functions call that through the FFI.
// Without the FFI, and anywhere but in Node itself on Linux, the limits stay as they are.

import { readFileSync } from "node:fs";
import { PLATFORM } from "../platform.ts";
import { bytesOf } from "../posix.ts";
import { ENGINE } from "./engines.ts";
import { findFunction, hasLibc, invoke } from "./libc.ts";

const CURRENT_ISOLATE = "void *_ZN2v87Isolate10GetCurrentEv()";
const SET_STACK_LIMIT = "void _ZN2v87Isolate13SetStackLimitEm(void *, size_t)";
const ADD_NEAR_HEAP_LIMIT_CALLBACK =
  "void _ZN2v87Isolate24AddNearHeapLimitCallbackEPFmPvmmES1_(void *, void *, size_t)";

const GET_LIMIT = "int getrlimit(int, void *)";
const SET_LIMIT = "int setrlimit(int, void *)";

const RLIMIT_STACK = 3;
const MEBIBYTE = 2 ** 20;
const LARGEST_STACK = 2048 * MEBIBYTE;

/** Room for native code to run below V8's limit, and for the kernel's gap below the stack. */
const STACK_MARGIN = 2 * MEBIBYTE;

let reservedStack = MEBIBYTE;

function canCall(...signatures: string[]): boolean {
  // Bun exports these symbols too, only to abort when they are called.
  return (
    ENGINE === "node" &&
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

/**
 * Extends the stack towards `size` bytes, and returns its size. The system checks its limit only as the stack grows, so
 * that is raised just for the moment, and children inherit it as it was.
 */
function growStack(top: number, size: number): number {
  const limits = new BigUint64Array(2);
  if (invoke(GET_LIMIT, RLIMIT_STACK, bytesOf(limits)) !== 0) return 0;
  const [soft, hard] = [Number(limits[0]), Number(limits[1])];
  const granted = Math.min(size, hard);
  if (soft >= granted) return granted;
  // Its far end might be in use, and must not be written to.
  if (granted <= reservedStack + STACK_MARGIN) return 0;
  if (invoke(SET_LIMIT, RLIMIT_STACK, bytesOf(BigUint64Array.of(BigInt(granted), limits[1]))) !== 0) return soft;
  // Having the kernel write at the far end maps all between, and fails with an error rather than a fault.
  const farEnd = top - granted + STACK_MARGIN / 2;
  const hasGrown = invoke(GET_LIMIT, RLIMIT_STACK, BigInt(farEnd)) === 0;
  invoke(SET_LIMIT, RLIMIT_STACK, bytesOf(limits));
  return hasGrown ? granted : soft;
}

/** Lets the main thread's stack grow to `size` bytes, or as near as the system allows. Pages cost only once used. */
export function reserveStack(size: number): void {
  if (size <= reservedStack || !canCall(CURRENT_ISOLATE, SET_STACK_LIMIT)) return;
  const stack = findStack();
  if (stack === undefined) return;
  const usable = growStack(stack.top, Math.min(size + STACK_MARGIN, stack.room, LARGEST_STACK)) - STACK_MARGIN;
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
