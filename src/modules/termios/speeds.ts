/**
 * Linux's `B9600` and its kin are codes. From 2.42 on, glibc's functions deal in the speeds themselves. Python sees the
 * codes everywhere, since the constants must be known without loading the C library.
 */
import { posixCalls } from "../shared/os.ts";
import { CONSTANTS, LAYOUT } from "./constants.ts";

const SPEEDS = Object.keys(CONSTANTS)
  .filter((name) => /^B\d+$/.test(name))
  .map((name) => ({ code: CONSTANTS[name], baud: Number(name.slice(1)) }));

/** A library that wants codes refuses this speed. */
function takesBauds(): boolean {
  return posixCalls().callUnchecked("int cfsetospeed(void *, unsigned long)", new Uint8Array(LAYOUT.size), 9600) === 0;
}

export function speedToLibrary(speed: number): number {
  return takesBauds() ? (SPEEDS.find(({ code }) => code === speed)?.baud ?? speed) : speed;
}

export function speedFromLibrary(speed: number): number {
  return takesBauds() ? (SPEEDS.find(({ baud }) => baud === speed)?.code ?? speed) : speed;
}
