/**
 * macOS. Callers speak Linux's C library, with this system's numbers; here are the functions that macOS lacks, or whose
 * structures it lays out otherwise. All others are called as they are.
 */
import { spawnSync } from "node:child_process";
import type { CArgument } from "../index.ts";
import { type CFunction, type FunctionFinder, functionName } from "../node/index.ts";
import { standIns } from "./stand-ins.ts";

/** On Apple's processors a variadic function takes its extra arguments on the stack. These are the counts of the rest. */
const FIXED_PARAMETERS: Readonly<Record<string, number>> = { fcntl: 2, ioctl: 2, sem_open: 2, shm_open: 2, syslog: 2 };

function findVariadic(find: FunctionFinder, signature: string, fixed: number): CFunction | undefined {
  const [head, list] = signature.split(/[()]/);
  const types = list.split(", ");
  const variadic = find(`${head}(${types.slice(0, fixed).join(", ")}, ...)`);
  const typed = (value: CArgument, index: number): CArgument[] => (index < fixed ? [value] : [types[index], value]);
  return variadic && ((...args) => variadic(...args.flatMap(typed)));
}

export function adapt(find: FunctionFinder): FunctionFinder {
  const natives = new Map<string, CFunction | undefined>();
  const findNative: FunctionFinder = (signature) => {
    const fixed = FIXED_PARAMETERS[functionName(signature)];
    if (!natives.has(signature)) natives.set(signature, fixed ? findVariadic(find, signature, fixed) : find(signature));
    return natives.get(signature);
  };
  const replacements = standIns((signature, ...args) => findNative(signature)?.(...args));
  return (signature) => (replacements[functionName(signature)] as CFunction | undefined) ?? findNative(signature);
}

/** What `scutil --proxy` prints, or nothing if it cannot be run. */
export function reportProxies(): string {
  return spawnSync("/usr/sbin/scutil", ["--proxy"], { encoding: "utf8" }).stdout ?? "";
}
