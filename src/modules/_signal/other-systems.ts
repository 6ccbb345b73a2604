/** Takes from the module what is Linux's alone. */
import { interpreter, type ModuleBuilder, PyTuple, setType } from "../../runtime/index.ts";
import { signalNumbers } from "./names.ts";

const LINUX_ONLY = "SIGRTMIN SIGRTMAX pidfd_send_signal sigwaitinfo sigtimedwait struct_siginfo";
const POSIX_ONLY =
  "SIG_BLOCK SIG_UNBLOCK SIG_SETMASK ITIMER_REAL ITIMER_VIRTUAL ITIMER_PROF ItimerError alarm setitimer getitimer " +
  "pause pthread_kill pthread_sigmask siginterrupt sigpending sigwait";

export function fitToSystem(module: ModuleBuilder): void {
  const { platform } = interpreter().host;
  if (platform !== "win32" && platform !== "darwin") return;
  const absent = platform === "win32" ? `${LINUX_ONLY} ${POSIX_ONLY}` : LINUX_ONLY;
  for (const name of absent.split(" ")) module.module.instanceDict.delete(name);
  const signals = Object.values(signalNumbers());
  module.value("NSIG", Math.max(...signals) + 1);
  module.function("valid_signals() -- Return the set of signal numbers.", [], () => setType.call(new PyTuple(signals)));
  if (platform === "win32") module.values({ CTRL_C_EVENT: 0, CTRL_BREAK_EVENT: 1 });
  else module.values({ SIG_BLOCK: 1, SIG_UNBLOCK: 2, SIG_SETMASK: 3 });
}
