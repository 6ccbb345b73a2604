import type { Descriptors } from "../host.ts";

/** The calls that are about one descriptor, their first argument. */
export type SingleDescriptorCalls = Omit<Descriptors, "pipe" | "poll" | "dup2">;

// biome-ignore format: a table
const NAMES = [
  "close", "read", "write", "seek", "truncate", "sync", "fstat", "summarize", "isTerminal", "dup", "isInheritable",
  "setInheritable", "isBlocking", "setBlocking",
] as const satisfies readonly (keyof SingleDescriptorCalls)[];

type AnyCall = (fd: number, ...rest: unknown[]) => unknown;

/** Calls that go to whichever back end `choose` names, with the number that the descriptor has there. */
export function routed(
  choose: (fd: number) => SingleDescriptorCalls,
  renumber = (fd: number): number => fd,
): SingleDescriptorCalls {
  const route = (name: (typeof NAMES)[number]): AnyCall => {
    return (fd, ...rest) => (choose(fd)[name] as AnyCall)(renumber(fd), ...rest);
  };
  return Object.fromEntries(NAMES.map((name) => [name, route(name)])) as unknown as SingleDescriptorCalls;
}
