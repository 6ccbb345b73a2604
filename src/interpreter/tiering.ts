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
  /** After so many calls and turns of its loops, code is *warm*. */
  warmSteps: 4000,
  /** For testing: code is compiled as soon as it has run, and again whenever it meets something new. */
  isEager: false,
};

export function specializeEagerly(): void {
  tiering.warmSteps = 0;
  tiering.isEager = true;
}

/**
 * Compiling a function costs as much as interpreting it some tens of thousands of times. So warm code is compiled only
 * when the program has settled down to running little else, or when it has run for this many more rounds.
 */
const ROUNDS_UNTIL_HOT = 20;
const SETTLED_SHARE = 0.93;
const SAMPLE_WEIGHT = 1 / 24;

/** The share of recent samples that found warm code running. */
let warmShare = 0;

export function noteSample({ rounds }: Link): void {
  warmShare += SAMPLE_WEIGHT * ((rounds > 0 ? 1 : 0) - warmShare);
}

/** Has the code compiled the next time that its countdown runs out. */
export function declareHot(link: Link): void {
  link.rounds = Math.max(link.rounds, ROUNDS_UNTIL_HOT);
}

let jit: Jit | undefined;

/** As `Jit.hotSpot`. */
export function endRound(site: Instruction, frame: Frame): Step {
  const link = frame.linked;
  if (link.rounds < ROUNDS_UNTIL_HOT) {
    link.rounds++;
    link.countdown = tiering.warmSteps;
    if (warmShare < SETTLED_SHARE && !tiering.isEager) return site.next;
    declareHot(link);
  }
  jit ??= loadChunk<Jit>("jit");
  return jit.hotSpot(site, frame);
}
