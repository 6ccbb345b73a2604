/** What a shell reports of a program that SIGPIPE ended. */
const BROKEN_PIPE_STATUS = 141;

let quietErrors: WeakSet<object> | undefined;

/** If nothing catches this error, ends the process as a broken pipe ends `cat`: with no message. */
export function exitQuietlyIfUncaught(error: object): void {
  if (quietErrors === undefined) {
    process.on("uncaughtExceptionMonitor", (uncaught) => {
      const isHandled = process.listenerCount("uncaughtException") > 0;
      if (!isHandled && quietErrors?.has(uncaught)) process.exit(BROKEN_PIPE_STATUS);
    });
  }
  quietErrors ??= new WeakSet();
  quietErrors.add(error);
}
