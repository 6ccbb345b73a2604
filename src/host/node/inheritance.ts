// Node changes what a process inherits before any JavaScript runs. The command undoes as much of that as it can.

import fs from "node:fs";
import { PLATFORM } from "../platform.ts";
import { wasOpenedByPath } from "./descriptors.ts";
import { F_SETFD, FCNTL, hasLibc, invoke, onLibcLoad } from "./libc.ts";
import { nodeSignals } from "./signals.ts";

export const SIGHUP = 1;
const DESCRIPTORS = "/proc/self/fd";

function doNothing(): void {}

/** Node opens its debugger on SIGUSR1. Taking away a signal's last listener restores the system's default action. */
export function disarmDebugger(): void {
  if (PLATFORM !== "win32") process.on("SIGUSR1", doNothing).off("SIGUSR1", doNothing);
}

/**
 * Node forgets which signals were ignored, so the only trace of `nohup` is the variable in which the shell names the
 * command that it started. Returns whether hang-ups are now ignored.
 */
export function honourNohup(): boolean {
  if (PLATFORM === "win32" || !process.env._?.endsWith("/nohup")) return false;
  if (hasLibc()) nodeSignals.setAction(SIGHUP, "ignore");
  else process.on("SIGHUP", doNothing);
  return true;
}

function listDescriptors(): { fd: number; target: string }[] {
  const names = fs.existsSync(DESCRIPTORS) ? fs.readdirSync(DESCRIPTORS) : [];
  return names.flatMap((name) => {
    try {
      return { fd: Number(name), target: fs.readlinkSync(`${DESCRIPTORS}/${name}`) };
    } catch {
      // The listing's own descriptor has gone by now.
      return [];
    }
  });
}

/** Node's own are kernel objects, the null device, and pipes of which it holds both ends. */
function findInherited(): number[] {
  const open = listDescriptors();
  const others = open.filter(({ fd }) => fd > 2 && !wasOpenedByPath(fd));
  const ends = (pipe: string): number[] => open.filter(({ target }) => target === pipe).map(({ fd }) => fd);
  const isOwnPipe = (target: string): boolean =>
    target.startsWith("pipe:") && ends(target).length > 1 && ends(target).every((fd) => fd > 2);
  const isOwn = (target: string): boolean =>
    target.startsWith("anon_inode:") || target === "/dev/null" || isOwnPipe(target);
  return others.filter(({ target }) => !isOwn(target)).map(({ fd }) => fd);
}

/**
 * Node marks the descriptors that it inherits close-on-exec. No child can start before the FFI loads, and until then
 * the program can have made a descriptor only by opening a path.
 */
export function passOnDescriptors(): void {
  onLibcLoad(() => {
    for (const fd of findInherited()) invoke(FCNTL, fd, F_SETFD, 0);
  });
}
