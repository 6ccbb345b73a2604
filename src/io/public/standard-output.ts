// A reader that stops early, as `head` does, is no failure of the program that writes to it.

import { type Host, isHostError } from "../../host/index.ts";
import { exitQuietlyIfUncaught } from "../../host/node/index.ts";

export const STDOUT = 1;

export function isClosedOutput(fd: number, error: unknown): boolean {
  return fd === STDOUT && isHostError(error, "EPIPE");
}

export function outputTransfers(host: Host): Pick<Host, "read" | "write"> {
  return {
    read: (fd, target, start, length) => host.read(fd, target, start, length),
    write(fd, source, start, length) {
      try {
        return host.write(fd, source, start, length);
      } catch (error) {
        if (isClosedOutput(fd, error)) exitQuietlyIfUncaught(error as Error);
        throw error;
      }
    },
  };
}
