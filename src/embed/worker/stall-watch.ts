/** Notices a worker that is stuck in one long operation, where it cannot check its own limits. */

/** How often a worker in a turn says that it is alive. */
export const HEARTBEAT_MS = 100;

/** Counts ticks rather than time, so that a pause of the program itself is not held against the worker. */
export class StallWatch {
  private silentTicks = 0;
  private readonly timer: ReturnType<typeof setInterval>;

  constructor(allowedMs: number, isExcused: () => boolean, onStall: () => void) {
    this.timer = setInterval(() => {
      if (!isExcused() && ++this.silentTicks * HEARTBEAT_MS > allowedMs) onStall();
    }, HEARTBEAT_MS);
  }

  noteHeartbeat(): void {
    this.silentTicks = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
