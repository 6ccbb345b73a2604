import {
  arg,
  audit,
  defineModule,
  isStr,
  None,
  PyList,
  strFromText,
  sysValue,
  textOf,
  typeError,
  type Value,
} from "../runtime/index.ts";
import { posixCalls } from "./shared/os.ts";

// biome-ignore format: a table
const CONSTANTS = {
  LOG_EMERG: 0, LOG_ALERT: 1, LOG_CRIT: 2, LOG_ERR: 3, LOG_WARNING: 4, LOG_NOTICE: 5, LOG_INFO: 6, LOG_DEBUG: 7,
  LOG_PID: 1, LOG_CONS: 2, LOG_ODELAY: 4, LOG_NDELAY: 8, LOG_NOWAIT: 16, LOG_PERROR: 32,
  LOG_KERN: 0, LOG_USER: 8, LOG_MAIL: 16, LOG_DAEMON: 24, LOG_AUTH: 32, LOG_SYSLOG: 40, LOG_LPR: 48, LOG_NEWS: 56,
  LOG_UUCP: 64, LOG_CRON: 72, LOG_AUTHPRIV: 80, LOG_FTP: 88, LOG_LOCAL0: 128, LOG_LOCAL1: 136, LOG_LOCAL2: 144,
  LOG_LOCAL3: 152, LOG_LOCAL4: 160, LOG_LOCAL5: 168, LOG_LOCAL6: 176, LOG_LOCAL7: 184,
};

function scriptName(): string | undefined {
  const argv = sysValue("argv");
  const [script] = argv instanceof PyList ? argv.items : [];
  return (isStr(script) && textOf(script).split("/").at(-1)) || undefined;
}

export default defineModule("syslog", "The system's log; see syslog(3).", (module) => {
  let isOpen = false;

  function open(given: string | undefined, options: number, facility: number): void {
    const ident = given ?? scriptName();
    audit("syslog.openlog", ident === undefined ? None : strFromText(ident), options, facility);
    // C keeps the pointer, perhaps beyond the life of this interpreter.
    const copy = ident === undefined ? null : posixCalls().callForAddress("void *strdup(const char *)", ident);
    posixCalls().callUnchecked("void openlog(void *, int, int)", copy, options, facility);
    isOpen = true;
  }

  function send(priority: number, message: Value): void {
    const text = arg.name(message, "syslog() message");
    audit("syslog.syslog", priority, message);
    if (!isOpen) open(undefined, 0, CONSTANTS.LOG_USER);
    posixCalls().callUnchecked("void syslog(int, const char *, const char *)", priority, "%s", text);
  }

  module.values(CONSTANTS);
  module.function(
    `openlog(ident=?, logoption=0, facility=${CONSTANTS.LOG_USER}) -- Set the options of later messages.`,
    [arg.optional<string>(arg.name), arg.int32, arg.int32],
    open,
  );
  module.function("syslog(*args) -- Log a message, given after an optional priority.", [arg.rest], (args) => {
    if (args.length !== 1 && args.length !== 2) throw typeError("syslog.syslog requires 1 to 2 arguments");
    send(args.length === 2 ? arg.int32(args[0]) : CONSTANTS.LOG_INFO, args[args.length - 1]);
  });
  module.function("closelog() -- Close the log, and reset its options.", [], () => {
    audit("syslog.closelog");
    if (isOpen) posixCalls().callUnchecked("void closelog()");
    isOpen = false;
  });
  module.function(
    "setlogmask(maskpri, /) -- Choose the priorities to log, and return the old mask.",
    [arg.int32],
    (mask) => {
      audit("syslog.setlogmask", mask);
      return posixCalls().callUnchecked("int setlogmask(int)", mask) as number;
    },
  );
  module.function("LOG_MASK(pri, /) -- The mask of one priority.", [arg.int32], (priority) => 1 << priority);
  module.function("LOG_UPTO(pri, /) -- The mask of all priorities up to one.", [arg.int32], (last) => (2 << last) - 1);
});
