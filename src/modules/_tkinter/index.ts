/** `_tkinter`, over the system's Tcl/Tk. `lib/_tk_library.py` finds the Python half. */
import {
  arg,
  defineModule,
  errorWithMessage,
  isSequence,
  lengthOf,
  None,
  PyList,
  PyTuple,
  RecursionError,
  registerFinalizer,
  strFromText,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { Application, GLOBAL_ONLY } from "./application.ts";
import { applicationType } from "./application-type.ts";
import { DONT_WAIT, installEventSource, timerType } from "./events.ts";
import { loadTcl, tcl, tclErrorType, VERSION } from "./library.ts";
import { tclObjectType } from "./objects.ts";
import { cString } from "./text.ts";

// biome-ignore format: a table
const CONSTANTS = {
  READABLE: 2, WRITABLE: 4, EXCEPTION: 8, WINDOW_EVENTS: 4, FILE_EVENTS: 8, TIMER_EVENTS: 16, IDLE_EVENTS: 32,
  ALL_EVENTS: ~DONT_WAIT, DONT_WAIT, TCL_VERSION: VERSION, TK_VERSION: VERSION,
};

const MAX_NESTING = 1000;

interface Settings {
  readonly screen: string | undefined;
  readonly className: string;
  readonly isInteractive: boolean;
  readonly isSynchronous: boolean;
  /** The window to embed the application in. */
  readonly container: string | undefined;
}

/** Tk reads its settings from the variables that a shell's command line would have set. */
function configure(
  application: Application,
  { screen, className, isInteractive, isSynchronous, container }: Settings,
): void {
  const set = (name: string, value: Value): void => application.setVariable([cString(name), null], value, GLOBAL_ONLY);
  if (screen !== undefined) set("env(DISPLAY)", strFromText(screen));
  set("tcl_interactive", isInteractive ? "1" : "0");
  set("argv0", strFromText(className.replace(/^[A-Z]/, (letter) => letter.toLowerCase())));
  const options = [...(isSynchronous ? ["-sync"] : []), ...(container === undefined ? [] : ["-use", container])];
  if (options.length > 0) set("argv", new PyTuple(options.map(strFromText)));
}

function create(settings: Settings, wantsObjects: number, wantsTk: boolean): Application {
  installEventSource();
  const application = new Application(wantsObjects);
  try {
    // Tcl's own would end the process without Python's clean-up.
    application.deleteCommand(cString("exit"));
    configure(application, settings);
    application.run(tcl().Init);
    if (wantsTk) application.loadTk();
  } catch (thrown) {
    application.delete();
    throw thrown;
  }
  registerFinalizer(application);
  return application;
}

function flattenInto(result: Value[], sequence: Value, depth: number): void {
  if (depth > MAX_NESTING) throw errorWithMessage(RecursionError, "nesting too deep in _flatten");
  if (!(sequence instanceof PyTuple || sequence instanceof PyList)) throw typeError("argument must be sequence");
  for (const item of sequence.items) {
    if (item instanceof PyTuple || item instanceof PyList) flattenInto(result, item, depth + 1);
    else if (item !== None) result.push(item);
  }
}

function flatten(sequence: Value): Value {
  const result: Value[] = [];
  if (lengthOf(sequence) > 0 || !isSequence(sequence)) flattenInto(result, sequence, 0);
  return new PyTuple(result);
}

export default defineModule("_tkinter", "The native part of the tkinter package.", (module) => {
  loadTcl();
  const { name, bool, int32 } = arg;
  let busyWaitInterval = 20;
  module.values({ ...CONSTANTS, TclError: tclErrorType(), TkappType: applicationType, TkttType: timerType });
  module.type(tclObjectType);
  module.function(
    "create(screenName=None, baseName='', className='Tk', interactive=False, wantobjects=0, wantTk=True, " +
      "sync=False, use=None, /) -- Make a Tcl interpreter.",
    [arg.orNone(name), name, name, bool, int32, bool, bool, arg.orNone(name)],
    (screen, _baseName, className, isInteractive, wantsObjects, wantsTk, isSynchronous, container) =>
      create({ screen, className, isInteractive, isSynchronous, container }, wantsObjects, wantsTk),
  );
  module.function("_flatten(item, /) -- Flatten nested tuples and lists, without their Nones.", [arg.any], flatten);
  module.function("getbusywaitinterval() -- Return the interval that was set.", [], () => busyWaitInterval);
  module.function(
    "setbusywaitinterval(new_val, /) -- Set an interval that a threaded Tcl has no use for.",
    [int32],
    (ms) => {
      if (ms < 0) throw valueError("milliseconds must be >= 0");
      busyWaitInterval = ms;
    },
  );
});
