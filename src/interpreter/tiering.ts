/** Where the interpreter hands hot code to the JIT, which loads on first need. */

import { loadChunk } from "../host/assets.ts";
import type { Value } from "../runtime/index.ts";
import type { Frame, Instruction, Step } from "./instruction.ts";
import type { Link } from "./link.ts";

/** Goes on with a frame that is on top of the stack, as an `Entry` would. It gives `null` if it cannot start. */
export type FrameEntry = (frame: Frame) => Value | undefined | null;

/** The cache of a `RESUME` or a jump back that has compiled code. */
export interface CachedEntry {
  readonly link: Link;
  readonly entry: FrameEntry;
}

export interface Jit {
  /** The frame is at a `RESUME` or a jump back, and its link's countdown has run out. Gives the next step. */
  hotSpot(site: Instruction, frame: Frame): Step;
}

export const tiering = {
  /** The calls and turns of loops that code runs before the JIT first looks at it. */
  coldSteps: 10_000,
  /** For testing: code is compiled as soon as it has run, and again whenever it meets something new. */
  isEager: false,
};

export function specializeEagerly(): void {
  tiering.coldSteps = 0;
  tiering.isEager = true;
}

let loaded: Jit | undefined;

export function jit(): Jit {
  loaded ??= loadChunk<Jit>("jit");
  return loaded;
}
