/** The timer of `dump_traceback_later`. It is a green thread, so it runs wherever the program computes or waits. */
import { encodeOsText } from "../../host/index.ts";
import {
  errorFrom,
  type GreenThread,
  interpreter,
  monotonicMs,
  None,
  type Steps,
  startThread,
  type Value,
  Wait,
  writeDescriptor,
} from "../../runtime/index.ts";
import { formatThreads } from "./stacks.ts";

export interface Alarm {
  readonly microseconds: number;
  readonly repeats: boolean;
  readonly exits: boolean;
  readonly fd: number;
  /** Held so that it is not closed by a collection. */
  readonly file: Value;
}

function formatDuration(microseconds: number): string {
  const seconds = Math.floor(microseconds / 1e6);
  const padded = (value: number, width: number): string => String(value).padStart(width, "0");
  const fraction = microseconds % 1e6 === 0 ? "" : `.${padded(microseconds % 1e6, 6)}`;
  return `${Math.floor(seconds / 3600)}:${padded(Math.floor(seconds / 60) % 60, 2)}:${padded(seconds % 60, 2)}${fraction}`;
}

export class Watchdog {
  /** It outlasts a cancelled alarm until its next turn, so a test runner that sets one for each test makes few threads. */
  thread: GreenThread | undefined = undefined;
  private alarm: Alarm | undefined = undefined;
  private deadline = 0;

  set(alarm: Alarm): void {
    this.alarm = alarm;
    this.deadline = monotonicMs() + alarm.microseconds / 1000;
    if (this.thread === undefined || this.thread.isDone) this.thread = startThread(this.watch());
  }

  cancel(): void {
    this.alarm = undefined;
  }

  private *watch(): Steps {
    while (this.alarm !== undefined) {
      const { alarm } = this;
      yield new Wait({ isReady: () => this.alarm !== alarm }, this.deadline);
      if (this.alarm === alarm && monotonicMs() >= this.deadline) this.ring(alarm);
    }
    return None;
  }

  private ring(alarm: Alarm): void {
    const text = `Timeout (${formatDuration(alarm.microseconds)})!\n${formatThreads(this.thread)}`;
    if (alarm.repeats) this.set(alarm);
    else this.cancel();
    // There is nobody to tell if the file has been closed.
    errorFrom(() => writeDescriptor(alarm.fd, encodeOsText(text)));
    if (alarm.exits) interpreter().host.posix?.exit(1);
  }
}
