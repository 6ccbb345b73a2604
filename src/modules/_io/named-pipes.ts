/**
 * Opening a named pipe waits for its other end, which may be another thread's to open. So among threads it is opened
 * without blocking, and the waiting is done in the scheduler.
 */
import {
  type Host,
  isHostError,
  O_CLOEXEC,
  O_NONBLOCK,
  O_RDWR,
  O_WRONLY,
  POLLIN,
  S_IFIFO,
  S_IFMT,
} from "../../host/index.ts";
import { callProgress, mustCooperate, Parked, retryAmongThreads } from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";

const SPLICE_F_NONBLOCK = 2;

/** `Host.open`, without holding up other threads. */
export function openCooperatively(host: Host, path: string, flags: number, mode: number): number {
  const mayWait = (flags & (O_NONBLOCK | O_RDWR)) === 0 && mustCooperate(host);
  if (!mayWait || (host.modeOf(path, true) & S_IFMT) !== S_IFIFO) return host.open(path, flags, mode);
  const open = (): number => host.open(path, flags | O_NONBLOCK, mode);
  const fd = flags & O_WRONLY ? retryAmongThreads(open, "ENXIO") : openReadingEnd(host, open);
  host.setBlocking(fd, true);
  return fd;
}

function openReadingEnd(host: Host, open: () => number): number {
  // The descriptor outlasts restarts of the call, since a writer must find a reader there.
  const call = callProgress();
  call.progress ||= open() + 1;
  const fd = call.progress - 1;
  try {
    return retryAmongThreads(() => (hasHadWriter(host, fd) ? fd : undefined));
  } catch (thrown) {
    if (!(thrown instanceof Parked)) host.close(fd);
    throw thrown;
  }
}

/** `poll` shows a writer that has written or left. `tee` shows one that has not, and takes no data. */
function hasHadWriter(host: Host, fd: number): boolean {
  if (host.poll([{ fd, events: POLLIN }], 0)[0] !== 0) return true;
  const spare = host.pipe(O_CLOEXEC);
  try {
    return posixCalls().call("long tee(int, int, size_t, int)", fd, spare[1], 1, SPLICE_F_NONBLOCK) > 0;
  } catch (thrown) {
    if (isHostError(thrown, "EAGAIN")) return true;
    throw thrown;
  } finally {
    for (const end of spare) host.close(end);
  }
}
