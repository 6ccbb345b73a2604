/** How a program talks to an interpreter that runs apart from it. A message is one line of text. */

export interface WorkerSettings {
  readonly maxMemoryMb: number | undefined;
  /** Whether the worker may use the program's own standard streams. */
  readonly sharesStreams: boolean;
  onMessage(message: string): void;
  /** Called if the worker ends without having been stopped. */
  onEnd(cause: "memory" | Error): void;
}

/** The program's end. */
export interface WorkerLink {
  send(message: string): void;
  /** Wakes a worker that waits in `nextAnswer`. */
  answer(message: string): void;
  /** Whether the worker keeps the program from exiting. */
  keepAlive(isNeeded: boolean): void;
  stop(): void;
}

/** The worker's end. */
export interface ParentLink {
  send(message: string): void;
  listen(onMessage: (message: string) => void): void;
  /** Blocks until the program answers. Absent where a worker cannot block. */
  readonly nextAnswer: (() => string) | undefined;
}
