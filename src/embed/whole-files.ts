/** Reading and writing whole files through a host, with no interpreter involved. */
import { type Host, isHostError, O_CREAT, O_RDONLY, O_TRUNC, O_WRONLY } from "../host/index.ts";

export function writeFully(host: Host, fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += host.write(fd, bytes, done, bytes.length - done);
    } catch (thrown) {
      // Node makes the process's own pipes non-blocking.
      if (!isHostError(thrown, "EAGAIN")) throw thrown;
      host.sleep(1);
    }
  }
}

function withFile<T>(host: Host, path: string, flags: number, use: (fd: number) => T): T {
  const fd = host.open(path, flags, 0o666);
  try {
    return use(fd);
  } finally {
    host.close(fd);
  }
}

export function readWholeFile(host: Host, path: string): Uint8Array {
  return withFile(host, path, O_RDONLY, (fd) => {
    const content = new Uint8Array(host.fstat(fd).size);
    let done = 0;
    for (let count = 1; count > 0 && done < content.length; done += count) {
      count = host.read(fd, content, done, content.length - done);
    }
    return content.subarray(0, done);
  });
}

/** Makes the file's folders too. */
export function writeWholeFile(host: Host, path: string, content: string | Uint8Array): void {
  for (let slash = path.indexOf("/", 1); slash > 0; slash = path.indexOf("/", slash + 1)) {
    if (host.modeOf(path.slice(0, slash), true) === 0) host.mkdir(path.slice(0, slash), 0o777);
  }
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  withFile(host, path, O_WRONLY | O_CREAT | O_TRUNC, (fd) => writeFully(host, fd, bytes));
}
