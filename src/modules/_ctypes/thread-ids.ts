/**
 * On CPython a thread's identifier is its `pthread_t`, and programs pass it to C as one. Here it is a small number, which
 * C would follow as an address.
 */
import { errorNumber } from "../../host/index.ts";
import { type Int, MAIN_THREAD_ID, threads } from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { type Argument, loadValue, scalarArgument } from "./arguments.ts";
import { scalarFor } from "./scalars.ts";

/** The C library's functions that take a thread first, and return an error number. */
const THREAD_FUNCTION =
  /^pthread_(cancel|detach|kill|sigqueue|\w*join(_np)?|[gs]et(name_np|affinity_np|attr_np|sched\w+|cpuclockid)|threadid_np)$/;

export function takesThread(symbol: string): boolean {
  return THREAD_FUNCTION.test(symbol);
}

/**
 * Puts the system's thread in place of the main one's identifier. For another of Python's threads, which the system does
 * not know of, it gives the result that the call is to have instead.
 */
export function translateThread(args: Argument[]): number | undefined {
  if (args.length === 0) return undefined;
  const id = Number(loadValue(args[0].shape, args[0].place));
  if (id === MAIN_THREAD_ID) {
    args[0] = scalarArgument(scalarFor("P"), posixCalls().callUnchecked("size_t pthread_self()") as Int);
  }
  return id > MAIN_THREAD_ID && id <= threads().lastId ? errorNumber("ESRCH") : undefined;
}
