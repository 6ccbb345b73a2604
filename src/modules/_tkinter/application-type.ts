/** The methods of `_tkinter.tkapp`. */
import {
  arg,
  decodeBytes,
  defineType,
  encodeText,
  intValue,
  isStr,
  None,
  normalizeInt,
  PyBytes,
  PyFloat,
  PyList,
  PyTuple,
  type PyType,
  type Str,
  type TypeBuilder,
  toFloat,
  typeError,
  typeName,
  typeOf,
  type Value,
  wrongArgument,
} from "../../runtime/index.ts";
import { osArg } from "../shared/os.ts";
import { Application, GLOBAL_ONLY, type VariableName } from "./application.ts";
import { loopState } from "./callbacks.ts";
import { createTimer, doOneEvent, mainLoop, unwatchFile, watchFile } from "./events.ts";
import { type Address, Slot, tcl } from "./library.ts";
import { booleanOf, elementsOf, floatOf, integerOf, pythonValues, TclObject, withObjects } from "./objects.ts";
import { bytesAsCString, cString, encodeTcl, stringOf, terminated } from "./text.ts";

type Builder = TypeBuilder<Application>;

const NO_EVAL = 0x10000;

function addScripts(type: Builder): void {
  type.method("call(*words) -- Run one command, and return its result.", [arg.rest], (self, words) =>
    self.invoke(words),
  );
  type.method("eval(script, /) -- Run a script, and return its result as a string.", [arg.str], (self, script) => {
    const text = cString(script);
    self.trace("eval", script);
    return self.evaluate(text);
  });
  type.method("evalfile(fileName, /) -- Run the script in a file.", [arg.str], (self, name) => {
    const path = cString(name);
    self.trace("source", name);
    self.run((interp) => tcl().EvalFile(interp, path));
    return self.stringResult();
  });
  type.method("record(script, /) -- Add a script to the history.", [cString], (self, script) => {
    self.run((interp) => tcl().RecordAndEval(interp, script, NO_EVAL));
    return self.stringResult();
  });
  type.method("adderrorinfo(msg, /) -- Add to errorInfo.", [cString], (self, message) => {
    tcl().AddErrorInfo(self.interp, message);
  });
  type.method(
    "createcommand(name, func, /) -- Make a command that calls a function.",
    [arg.str, arg.any],
    (self, name, callback) => {
      self.trace("proc", name, new PyTuple([]), callback);
      self.createCommand(cString(name), callback);
    },
  );
  type.method("deletecommand(name, /) -- Remove a command.", [arg.str], (self, name) => {
    self.trace("rename", name, "");
    self.deleteCommand(cString(name));
  });
}

function addExpressions(type: Builder): void {
  const expression = (
    name: string,
    evaluate: "ExprLong" | "ExprDouble" | "ExprBoolean",
    read: (slot: Slot) => Value,
  ): void =>
    type.method(`${name}(s, /) -- Evaluate an expression.`, [cString], (self, text) => {
      const slot = new Slot();
      self.run((interp) => tcl()[evaluate](interp, text, slot.bytes));
      return read(slot);
    });
  expression("exprlong", "ExprLong", (slot) => normalizeInt(slot.long));
  expression("exprdouble", "ExprDouble", (slot) => new PyFloat(slot.double));
  expression("exprboolean", "ExprBoolean", (slot) => slot.int);
  type.method("exprstring(s, /) -- Evaluate an expression.", [cString], (self, text) => {
    self.run((interp) => tcl().ExprString(interp, text));
    return self.stringResult();
  });
}

function variableName(value: Value): Uint8Array {
  if (value instanceof PyBytes) return bytesAsCString(value);
  if (value instanceof TclObject) return terminated(encodeTcl(value.string));
  if (!isStr(value)) throw typeError(`must be str, bytes or Tcl_Obj, not ${typeName(value)}`);
  return cString(value);
}

function addVariables(type: Builder, prefix: string, scope: number): void {
  const named = (name: Value, element: Value | undefined): VariableName => [
    variableName(name),
    element === undefined ? null : cString(element, "argument 2"),
  ];
  const traced = (self: Application, ...words: Value[]): void =>
    scope === GLOBAL_ONLY ? self.trace("uplevel", "#0", new PyTuple(words)) : self.trace(...words);
  type.method(`${prefix}getvar(name, element=?, /) -- Read a variable.`, [arg.any, arg.maybe], (self, name, element) =>
    self.getVariable(named(name, element), scope),
  );
  type.method(`${prefix}setvar(*args) -- Set a variable, or an element of an array.`, [arg.rest], (self, args) => {
    if (args.length < 2 || args.length > 3) throw typeError("setvar requires 2 to 3 arguments");
    const name = named(args[0], args.length === 3 ? args[1] : undefined);
    traced(self, "set", ...args);
    self.setVariable(name, args.at(-1) as Value, scope);
  });
  type.method(
    `${prefix}unsetvar(name, element=?, /) -- Remove a variable.`,
    [arg.any, arg.maybe],
    (self, name, element) => {
      const target = named(name, element);
      traced(self, "unset", name);
      self.unsetVariable(target, scope);
    },
  );
}

/** Reads a string or a `Tcl_Obj` as some kind of value. */
function parse<T>(
  self: Application,
  method: string,
  value: Value,
  read: (interp: Address, object: Address) => T | undefined,
): T {
  if (!(value instanceof TclObject)) cString(value, `${method}() argument`);
  return withObjects([value], ([object]) => self.require(read(self.interp, object)));
}

/** Of strings, Tcl takes only its own words and 0 and 1; of objects, any number. */
function parseBoolean(self: Application, value: Value): boolean {
  if (value instanceof TclObject) return parse(self, "getboolean", value, booleanOf);
  const [text, slot] = [cString(value, "getboolean() argument"), new Slot()];
  self.run((interp) => tcl().GetBoolean(interp, text, slot.bytes));
  return slot.int !== 0;
}

function splitList(self: Application, value: Value): Value {
  if (value instanceof PyTuple) return value;
  if (value instanceof PyList) return new PyTuple([...value.items]);
  const isObject = value instanceof TclObject;
  const text = value instanceof PyBytes ? decodeBytes(value.bytes, "utf-8", "surrogateescape") : value;
  if (!isObject && !isStr(text)) throw wrongArgument("splitlist() argument", "str, bytes or bytearray", value);
  if (!isObject && (value instanceof PyBytes ? value.bytes : encodeText(text as Str)).includes(0)) {
    throw wrongArgument("splitlist() argument", "encoded string without null bytes", value);
  }
  return withObjects([text], ([object]) => {
    const elements = self.require(elementsOf(self.interp, object));
    return new PyTuple(isObject ? pythonValues(elements) : elements.map(stringOf));
  });
}

function isNumber(value: Value): boolean {
  const { float, index } = typeOf(value).slots;
  return float !== undefined || index !== undefined;
}

function addConversions(type: Builder): void {
  type.method("getint(arg, /) -- Read a value as an integer.", [arg.any], (self, value) =>
    intValue(value) === undefined ? parse(self, "getint", value, integerOf) : value,
  );
  type.method("getdouble(arg, /) -- Read a value as a float.", [arg.any], (self, value) => {
    if (value instanceof PyFloat) return value;
    return isNumber(value) ? new PyFloat(toFloat(value)) : parse(self, "getdouble", value, floatOf);
  });
  type.method("getboolean(arg, /) -- Read a value as a bool.", [arg.any], (self, value) =>
    intValue(value) === undefined ? parseBoolean(self, value) : intValue(value) !== 0,
  );
  type.method("splitlist(arg, /) -- Read a value as a list, and return a tuple.", [arg.any], splitList);
}

function addEvents(type: Builder): void {
  type.method(
    "mainloop(threshold=0, /) -- Handle events while more windows than this are open.",
    [arg.int32],
    (_, threshold) => {
      // Waiting inside Tcl, it never yields.
      mainLoop(threshold, 0).next();
    },
  );
  type.method("dooneevent(flags=0, /) -- Handle one event, and tell whether there was one.", [arg.int32], (_, flags) =>
    doOneEvent(flags),
  );
  type.method("quit() -- End mainloop().", [], () => {
    loopState().mustQuit = true;
  });
  type.method("willdispatch() -- Do nothing, since any thread may call Tcl at any time.", [], () => {});
  type.method(
    "createtimerhandler(milliseconds, func, /) -- Call a function once, later.",
    [arg.int32, arg.any],
    (_, delay, callback) => createTimer(delay, callback),
  );
  type.method(
    "createfilehandler(file, mask, func, /) -- Call a function whenever a file is ready.",
    [arg.any, arg.int32, arg.any],
    (_, file, mask, callback) => watchFile(file, osArg.file(file), mask, callback),
  );
  type.method("deletefilehandler(file, /) -- Stop watching a file.", [osArg.file], (_, fd) => unwatchFile(fd));
}

function addSettings(type: Builder): void {
  type.method("wantobjects(level=-1, /) -- Tell or set whether results are typed.", [arg.int32], (self, level) => {
    if (level === -1) return self.wantsObjects;
    self.wantsObjects = level;
    return None;
  });
  type.method("settrace(func, /) -- Tell a function of each command.", [arg.any], (self, tracer) => {
    self.tracer = tracer;
  });
  type.method("gettrace() -- Return the function that is told of each command.", [], (self) => self.tracer);
  type.method("interpaddr() -- Return the address of the Tcl interpreter.", [], (self) => self.interp);
  type.method("loadtk() -- Start Tk, and open the main window.", [], (self) => self.loadTk());
  type.method("__del__()", [], (self) => self.delete());
}

export const applicationType: PyType = defineType<Application>({
  name: "_tkinter.tkapp",
  layout: Application,
  doc: "A Tcl interpreter.",
  members(type) {
    for (const add of [addScripts, addExpressions, addConversions, addEvents, addSettings]) add(type);
    addVariables(type, "", 0);
    addVariables(type, "global", GLOBAL_ONLY);
  },
});
