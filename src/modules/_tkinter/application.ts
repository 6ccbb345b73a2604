/** One Tcl interpreter, with or without Tk. All green threads are the same thread to Tcl, so any of them may call it. */
import {
  call,
  callVector,
  isCallable,
  type KeywordNames,
  makeError,
  None,
  type PyException,
  PyList,
  PyObject,
  PyTuple,
  type Steps,
  type Str,
  type Suspensible,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { addHandler, enterTcl, entries } from "./callbacks.ts";
import { DONT_WAIT, mainLoop } from "./events.ts";
import { type Address, packAddresses, readAddresses, Status, tcl, tclError, tclErrorType, tk } from "./library.ts";
import { pythonValues, withObjects } from "./objects.ts";
import { cString, stringOf } from "./text.ts";

export const GLOBAL_ONLY = 1;
const LEAVE_ERROR_MESSAGE = 0x200;
const EVAL_GLOBAL = 0x20000;
const EVAL_DIRECT = 0x40000;

/** A variable's name, and an element's if it is an array. */
export type VariableName = readonly [name: Uint8Array, element: Uint8Array | null];

export class Application extends PyObject implements Suspensible {
  /** Told of each command, for debugging. */
  tracer: Value = None;
  private address: Address = tcl().CreateInterp();

  /** @param wantsObjects 0 for strings; 1 for typed results; 2 for typed arguments of callbacks as well. */
  constructor(public wantsObjects: number) {
    super();
  }

  get interp(): Address {
    if (this.address === 0) throw tclError("the Tcl interpreter has been deleted");
    return this.address;
  }

  delete(): void {
    const { address } = this;
    this.address = 0;
    if (address !== 0) enterTcl(0, () => tcl().DeleteInterp(address));
  }

  stringResult(): Str {
    return stringOf(tcl().GetObjResult(this.interp));
  }

  error(): PyException {
    return makeError(tclErrorType(), this.stringResult());
  }

  /** For what is absent only when Tcl has left an error. */
  require<T>(value: T | undefined): T {
    if (value === undefined) throw this.error();
    return value;
  }

  /** Makes a call that gives a status, and may run scripts. */
  run(action: (interp: Address) => number): void {
    const { interp } = this;
    if (enterTcl(interp, () => action(interp)) === Status.ERROR) throw this.error();
  }

  private convert(object: Address): Value {
    return this.wantsObjects ? pythonValues([object])[0] : stringOf(object);
  }

  trace(...words: Value[]): void {
    if (this.tracer !== None) call(this.tracer, new PyTuple(words));
  }

  /** Runs a command. Its words end at the first `None`, and may come as one sequence. */
  invoke(args: readonly Value[]): Value {
    const [only] = args;
    const given = args.length === 1 && (only instanceof PyTuple || only instanceof PyList) ? [...only.items] : args;
    const words = given.includes(None) ? given.slice(0, given.indexOf(None)) : given;
    if (this.tracer !== None) call(this.tracer, new PyTuple(given));
    return withObjects(words, (objects) => {
      this.run((interp) => tcl().EvalObjv(interp, objects.length, packAddresses(objects), EVAL_DIRECT | EVAL_GLOBAL));
      return this.convert(tcl().GetObjResult(this.interp));
    });
  }

  evaluate(script: Uint8Array): Str {
    this.run((interp) => tcl().EvalEx(interp, script, -1, 0));
    return this.stringResult();
  }

  getVariable(name: VariableName, scope: number): Value {
    const { interp } = this;
    const object = enterTcl(interp, () => tcl().GetVar2Ex(interp, ...name, scope | LEAVE_ERROR_MESSAGE));
    return this.convert(this.require(object || undefined));
  }

  setVariable(name: VariableName, value: Value, scope: number): void {
    withObjects([value], ([object]) =>
      this.run((interp) => (tcl().SetVar2Ex(interp, ...name, object, scope | LEAVE_ERROR_MESSAGE) ? 0 : Status.ERROR)),
    );
  }

  unsetVariable(name: VariableName, scope: number): void {
    this.run((interp) => tcl().UnsetVar2(interp, ...name, scope | LEAVE_ERROR_MESSAGE));
  }

  createCommand(name: Uint8Array, callback: Value): void {
    if (!isCallable(callback)) throw typeError("command not callable");
    const handler = addHandler((interp, count, words) => {
      const objects = readAddresses(words, count).slice(1);
      const result = callVector(callback, this.wantsObjects === 2 ? pythonValues(objects) : objects.map(stringOf));
      withObjects([result], ([object]) => tcl().SetObjResult(interp, object));
    });
    const token = tcl().CreateObjCommand(this.interp, name, entries().command, handler, entries().forget);
    if (token === 0) throw tclError("can't create Tcl command");
  }

  deleteCommand(name: Uint8Array): void {
    const { interp } = this;
    if (enterTcl(interp, () => tcl().DeleteCommand(interp, name)) === -1) throw tclError("can't delete Tcl command");
  }

  loadTk(): void {
    if (this.evaluate(cString("info exists tk_version")) !== "1") this.run(tk().Init);
  }

  methodSteps(name: string, args: Value[], names: KeywordNames): Steps | undefined {
    const [threshold = 0] = args;
    const isPlain = names.length === 0 && args.length <= 1 && typeof threshold === "number";
    return name === "mainloop" && isPlain ? mainLoop(threshold, DONT_WAIT) : undefined;
  }
}
