/** Whole files and error messages straight through the host, for when `_io` is not loaded or cannot be trusted. */
import { encodeOsText, HostError, isHostError, O_CREAT, O_EXCL, O_RDONLY, O_WRONLY } from "../../host/index.ts";
import { interpreter } from "../core/index.ts";

const STDERR = 2;
const FIRST_READ = 8192;

export function readDescriptor(fd: number): Uint8Array {
  const { host } = interpreter();
  let content = new Uint8Array(Math.max(FIRST_READ, host.summarize(fd).size + 1));
  let length = 0;
  for (;;) {
    const count = retrying(() => host.read(fd, content, length, content.length - length));
    if (count === 0) return content.subarray(0, length);
    length += count;
    if (length === content.length) {
      const larger = new Uint8Array(length * 2);
      larger.set(content);
      content = larger;
    }
  }
}

export function readFile(path: string): Uint8Array {
  const { host } = interpreter();
  const fd = host.open(path, O_RDONLY, 0);
  try {
    return readDescriptor(fd);
  } finally {
    host.close(fd);
  }
}

function retrying(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (isHostError(error, "EAGAIN")) interpreter().host.sleep(1);
      else if (!isHostError(error, "EINTR")) throw error;
    }
  }
}

export function writeDescriptor(fd: number, content: Uint8Array): void {
  const { host } = interpreter();
  for (let done = 0; done < content.length; ) {
    done += retrying(() => host.write(fd, content, done, content.length - done));
  }
}

/** Writes through a rename, so that no other process reads half the file. Makes the file's own folder if need be. */
export function replaceFile(path: string, content: Uint8Array): void {
  const { host } = interpreter();
  const temporary = `${path}.${host.pid}`;
  unlessHostFails(() => host.mkdir(path.slice(0, path.lastIndexOf("/")), 0o777));
  const fd = host.open(temporary, O_WRONLY | O_CREAT | O_EXCL, 0o644);
  try {
    writeDescriptor(fd, content);
    host.rename(temporary, path);
  } catch (error) {
    host.unlink(temporary);
    throw error;
  } finally {
    host.close(fd);
  }
}

/** Gives `undefined` if the host refuses. */
export function unlessHostFails<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof HostError) return undefined;
    throw error;
  }
}

/** The last resort for a message: it cannot fail, and it passes by `sys.stderr`. */
export function writeRawError(text: string): void {
  unlessHostFails(() => writeDescriptor(STDERR, encodeOsText(text)));
}
