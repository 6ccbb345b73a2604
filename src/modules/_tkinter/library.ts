/** The system's Tcl and Tk, of version 8.6. They belong to the process, and every interpreter shares them. */
import { type CLibrary, type CLibraryValue, HostError } from "../../host/index.ts";
import {
  call,
  errorWithMessage,
  importAttribute,
  importError,
  interpreter,
  interpreterState,
  ModuleNotFoundError,
  None,
  newExceptionClass,
  type PyException,
  type PyType,
} from "../../runtime/index.ts";
import { osText } from "../shared/os.ts";

export type Address = number;

export const VERSION = "8.6";
export const Status = { OK: 0, ERROR: 1 };
export const POINTER_SIZE = 8;

const C_TYPES: Readonly<Record<string, string>> = {
  v: "void",
  i: "int",
  l: "int64",
  d: "double",
  p: "intptr_t",
  s: "const char *",
  m: "void *",
};

/** The result and then the parameters, in the letters above: `p` is an address, and `m` is memory that we lend. */
// biome-ignore format: a table
const TCL_FUNCTIONS = {
  AddErrorInfo: "v:pm", AsyncInvoke: "i:pi", CancelEval: "i:pppi", CreateEventSource: "v:ppp",
  CreateFileHandler: "v:iipp", CreateInterp: "p:", CreateObjCommand: "p:pmppp", CreateTimerHandler: "p:ipp",
  DbDecrRefCount: "v:ppi", DbIncrRefCount: "v:ppi", DeleteCommand: "i:pm", DeleteFileHandler: "v:i",
  DeleteInterp: "v:p", DeleteTimerHandler: "v:p", DoOneEvent: "i:i", EvalEx: "i:pmii", EvalFile: "i:pm",
  EvalObjv: "i:pimi", ExprBoolean: "i:pmm", ExprDouble: "i:pmm", ExprLong: "i:pmm", ExprString: "i:pm",
  FindExecutable: "v:s", GetBoolean: "i:pmm", GetBooleanFromObj: "i:ppm", GetByteArrayFromObj: "p:pm",
  GetDoubleFromObj: "i:ppm", GetObjResult: "p:p", GetStringFromObj: "p:pm", GetVar2Ex: "p:pmmi",
  GetWideIntFromObj: "i:ppm", Init: "i:p", ListObjGetElements: "i:ppmm", NewByteArrayObj: "p:mi", NewDoubleObj: "p:d",
  NewListObj: "p:im", NewStringObj: "p:mi", NewWideIntObj: "p:l", RecordAndEval: "i:pmi", SetMaxBlockTime: "v:m",
  SetObjResult: "v:pp", SetVar2Ex: "p:pmmpi", UnsetVar2: "i:pmmi",
} as const;

const TK_FUNCTIONS = { GetNumMainWindows: "i:", Init: "i:p" } as const;

type Functions<Table> = Readonly<Record<keyof Table, (...args: CLibraryValue[]) => number>>;

export type Tcl = Functions<typeof TCL_FUNCTIONS> & { readonly library: CLibrary };
export type Tk = Functions<typeof TK_FUNCTIONS>;

export function parsePrototype(prototype: string): [result: string, parameters: string[]] {
  return [C_TYPES[prototype[0]], [...prototype.slice(2)].map((letter) => C_TYPES[letter])];
}

function bindAll<Table extends Record<string, string>>(
  library: CLibrary,
  prefix: string,
  table: Table,
): Functions<Table> {
  const bound = Object.entries(table).map(([name, text]) => [
    name,
    library.bind(prefix + name, ...parsePrototype(text)),
  ]);
  return Object.fromEntries(bound);
}

export const tclErrorType: () => PyType = interpreterState(() => newExceptionClass("_tkinter.TclError"));

export function tclError(message: string): PyException {
  return errorWithMessage(tclErrorType(), message);
}

function unavailable(reason: string): PyException {
  return importError(`tkinter cannot be used: ${reason}`, "_tkinter", undefined, ModuleNotFoundError);
}

function advice(name: string): string {
  return `${name} ${VERSION} was not found. Install it (on Debian and Ubuntu, the package libtk${VERSION})`;
}

/** @param folder Empty, to search as the system does; or else it ends with a slash. */
function find(folder: string, name: string): CLibrary | undefined {
  const { loadLibrary } = interpreter().host;
  if (loadLibrary === undefined) throw unavailable("this interpreter has no access to the system");
  try {
    for (const ending of ["so", "so.0", "dylib"]) {
      const library = loadLibrary(`${folder}lib${name}${VERSION}.${ending}`);
      if (library !== undefined) return library;
    }
    return undefined;
  } catch (thrown) {
    throw thrown instanceof HostError ? unavailable(thrown.reason) : thrown;
  }
}

let loaded: { readonly tcl: Tcl; readonly folder: string; tk: Tk | undefined } | undefined;

/** The system's is preferred, unless it lacks Tk and the CPython that lends tkinter has its own. */
function chooseFolder(): string {
  if (find("", "tk") !== undefined) return "";
  const lent = call(importAttribute("_tk_library", "native_folder"));
  const folder = lent === None ? "" : `${osText(lent)}/`;
  return find(folder, "tcl") === undefined ? "" : folder;
}

/** Call before `tcl`, in each interpreter. */
export function loadTcl(): void {
  const folder = loaded?.folder ?? chooseFolder();
  const library = find(folder, "tcl");
  if (library === undefined) throw unavailable(advice("Tcl/Tk"));
  if (loaded !== undefined) return;
  loaded = { tcl: { ...bindAll(library, "Tcl_", TCL_FUNCTIONS), library }, folder, tk: undefined };
  loaded.tcl.FindExecutable(null);
}

export function tcl(): Tcl {
  return loaded!.tcl;
}

export function tk(): Tk {
  const state = loaded!;
  if (state.tk === undefined) {
    const library = find(state.folder, "tk");
    if (library === undefined) throw tclError(advice("Tk"));
    state.tk = bindAll(library, "Tk_", TK_FUNCTIONS);
  }
  return state.tk;
}

export function mainWindowCount(): number {
  return loaded?.tk?.GetNumMainWindows() ?? 0;
}

export function readMemory(address: Address, length: number): DataView {
  const bytes = tcl().library.read(address, length);
  return new DataView(bytes.buffer, bytes.byteOffset, length);
}

export function readAddresses(address: Address, count: number): Address[] {
  const memory = readMemory(address, count * POINTER_SIZE);
  return Array.from({ length: count }, (_, index) => Number(memory.getBigUint64(index * POINTER_SIZE, true)));
}

export function packAddresses(addresses: readonly Address[]): Uint8Array {
  return new Uint8Array(BigUint64Array.from(addresses, BigInt).buffer);
}

/** Where a call leaves a result. Read it before anything else runs. */
export class Slot {
  readonly bytes = new Uint8Array(new ArrayBuffer(8));
  private readonly view = new DataView(this.bytes.buffer);

  get int(): number {
    return this.view.getInt32(0, true);
  }

  get long(): bigint {
    return this.view.getBigInt64(0, true);
  }

  get double(): number {
    return this.view.getFloat64(0, true);
  }
}
