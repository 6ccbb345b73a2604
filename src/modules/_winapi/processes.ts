/** Starting and ending processes. */
import { bytesOf, wideBytes } from "../../host/index.ts";
import {
  arg,
  audit,
  callMethod,
  config,
  findAttribute,
  isStr,
  type ModuleBuilder,
  None,
  PyTuple,
  strFromText,
  textOf,
  toArray,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { Slot, windowsArg, windowsCalls } from "../shared/windows.ts";

const { handle, word, wideOrNull } = windowsArg;
const CREATE_UNICODE_ENVIRONMENT = 0x400;
const EXTENDED_STARTUPINFO_PRESENT = 0x80000;
const PROC_THREAD_ATTRIBUTE_HANDLE_LIST = 0x20002;

/** The offsets in a `STARTUPINFOEXW`. */
const STARTUP = { flags: 60, showWindow: 64, streams: 80, attributes: 104, size: 112 };

export interface Launch {
  readonly program: string | null;
  readonly commandLine: string | null;
  readonly inheritsHandles: boolean;
  readonly flags?: number;
  readonly environment?: Value;
  readonly folder?: string | null;
  /** A `subprocess.STARTUPINFO`. */
  readonly startup?: Value;
}

export interface Child {
  readonly process: number;
  readonly thread: number;
  readonly processId: number;
  readonly threadId: number;
}

/** Sorted, without regard to case, as Windows wants it. Of two names that differ only so, the later counts. */
function environmentBlock(mapping: Value): Uint8Array | null {
  if (mapping === None) return null;
  if (findAttribute(mapping, "keys") === undefined) throw typeError("environment must be dictionary or None");
  const values = toArray(callMethod(mapping, "values"));
  const entries = new Map<string, string>();
  for (const [index, key] of toArray(callMethod(mapping, "keys")).entries()) {
    const value = values[index];
    if (!isStr(key) || !isStr(value)) throw typeError("environment can only contain strings");
    const [name, entry] = [textOf(key), `${textOf(key)}=${textOf(value)}`];
    if (entry.includes("\0")) throw valueError("embedded null character");
    if (name === "" || name.includes("=", 1)) throw valueError("illegal environment variable name");
    entries.set(name.toUpperCase(), entry);
  }
  const sorted = [...entries.keys()].sort().map((name) => entries.get(name));
  return wideBytes(`${sorted.join("\0")}\0`);
}

/**
 * `sys.executable` is a batch file, for shells. Here Node is started directly, since the shell that runs a batch file
 * would read its own meanings into the arguments.
 */
function bypassingBatchFile({ program, commandLine }: Launch): [program: string | null, commandLine: string | null] {
  const [, quoted, bare, rest = ""] = /^(?:"([^"]*)"|([^ \t]*))(.*)$/s.exec(commandLine ?? "") ?? [];
  const target = program ?? quoted ?? bare ?? "";
  const { executable } = config();
  const windows = windowsCalls();
  const canonical = (path: string): string => windows.fullPath(path).toLowerCase();
  if (executable === "" || canonical(target) !== canonical(executable)) return [program, commandLine];
  const [node, script] = windows.launcher(executable);
  return [node, `"${node}" "${script}"${rest}`];
}

/** The only handles that the child is to inherit, if they are listed. */
function listedHandles(startup: Value): BigInt64Array | undefined {
  const attributes = findAttribute(startup, "lpAttributeList") ?? None;
  const listed = attributes === None ? None : callMethod(attributes, "get", "handle_list");
  const handles = listed === None ? [] : toArray(listed).map(windowsArg.object);
  return handles.length === 0 ? undefined : BigInt64Array.from(handles, BigInt);
}

/** The list holds the address of `handles`, which must stay reachable while it is in use. */
function attributeList(handles: BigInt64Array): Uint8Array {
  const [windows, size] = [windowsCalls(), new Slot()];
  const initialize = "int InitializeProcThreadAttributeList(void *, uint32_t, uint32_t, void *)";
  windows.invoke(initialize, null, 1, 0, size.bytes);
  const list = new Uint8Array(new ArrayBuffer(size.value));
  windows.call(initialize, list, 1, 0, size.bytes);
  const update = "int UpdateProcThreadAttribute(void *, uint32_t, uintptr_t, void *, size_t, void *, void *)";
  windows.call(update, list, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, bytesOf(handles), handles.byteLength, null, null);
  return list;
}

function startupRecord(startup: Value, attributes: Uint8Array | undefined): Uint8Array {
  const field = (name: string): number => {
    const value = findAttribute(startup, name) ?? None;
    return value === None ? 0 : windowsArg.object(value);
  };
  const record = new DataView(new ArrayBuffer(STARTUP.size));
  record.setUint32(0, STARTUP.size, true);
  record.setUint32(STARTUP.flags, field("dwFlags"), true);
  record.setUint16(STARTUP.showWindow, field("wShowWindow"), true);
  for (const [index, name] of ["hStdInput", "hStdOutput", "hStdError"].entries()) {
    record.setBigInt64(STARTUP.streams + index * 8, BigInt(field(name)), true);
  }
  if (attributes !== undefined) record.setBigUint64(STARTUP.attributes, posixCalls().addressOf(attributes), true);
  return bytesOf(record);
}

export function createProcess(launch: Launch): Child {
  const { inheritsHandles, flags = 0, environment = None, folder = null, startup = None } = launch;
  const windows = windowsCalls();
  const [program, commandLine] = bypassingBatchFile(launch);
  const variables = environmentBlock(environment);
  const handles = listedHandles(startup);
  const attributes = handles && attributeList(handles);
  const information = new DataView(new ArrayBuffer(24));
  try {
    windows.createProcess(
      program,
      commandLine === null ? null : wideBytes(commandLine),
      null,
      null,
      Number(inheritsHandles),
      (flags | CREATE_UNICODE_ENVIRONMENT | EXTENDED_STARTUPINFO_PRESENT) >>> 0,
      variables,
      folder,
      startupRecord(startup, attributes),
      bytesOf(information),
    );
  } finally {
    if (handles?.length && attributes) windows.invoke("void DeleteProcThreadAttributeList(void *)", attributes);
  }
  const [process, thread] = [0, 8].map((offset) => Number(information.getBigInt64(offset, true)));
  return { process, thread, processId: information.getUint32(16, true), threadId: information.getUint32(20, true) };
}

export function exitCodeOf(process: number): number {
  const code = new Slot();
  windowsCalls().call("int GetExitCodeProcess(intptr_t, void *)", process, code.bytes);
  return code.value;
}

export function openProcess(access: number, isInherited: boolean, id: number): number {
  return windowsCalls().call("intptr_t OpenProcess(uint32_t, int, uint32_t)", access, Number(isInherited), id);
}

export function terminateProcess(process: number, status: number): void {
  windowsCalls().call("int TerminateProcess(intptr_t, uint32_t)", process, status >>> 0);
}

export function addProcessFunctions(module: ModuleBuilder): void {
  const shown = (text: string | null): Value => (text === null ? None : strFromText(text));
  module.function(
    "CreateProcess(application_name, command_line, proc_attrs, thread_attrs, inherit_handles, creation_flags, env_mapping, current_directory, startup_info, /)",
    [wideOrNull, wideOrNull, arg.any, arg.any, arg.bool, word, arg.any, wideOrNull, arg.any],
    (program, commandLine, _process, _thread, inheritsHandles, flags, environment, folder, startup) => {
      audit("_winapi.CreateProcess", shown(program), shown(commandLine), shown(folder));
      const child = createProcess({ program, commandLine, inheritsHandles, flags, environment, folder, startup });
      return new PyTuple([child.process, child.thread, child.processId, child.threadId]);
    },
  );
  module.function("GetExitCodeProcess(process, /)", [handle], exitCodeOf);
  module.function(
    "OpenProcess(desired_access, inherit_handle, process_id, /)",
    [word, arg.bool, word],
    (access, isInherited, id) => {
      audit("_winapi.OpenProcess", id, access);
      return openProcess(access, isInherited, id);
    },
  );
  module.function("TerminateProcess(handle, exit_code, /)", [handle, word], (process, status) => {
    audit("_winapi.TerminateProcess", process, status);
    terminateProcess(process, status);
  });
  module.function("ExitProcess(ExitCode, /)", [word], (status) => posixCalls().exit(status | 0));
}
