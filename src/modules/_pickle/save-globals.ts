/** Writing a class, a function or a singleton as the name under which its module has it. */
import {
  AttributeError,
  arg,
  findAttribute,
  getItem,
  ImportError,
  importAttribute,
  KeyError,
  None,
  type PyException,
  pair,
  reprText,
  requireSysValue,
  runtimeError,
  type Str,
  strFromText,
  strOf,
  suppress,
  textOf,
  toArray,
  UnicodeEncodeError,
  type Value,
  ValueError,
} from "../../runtime/index.ts";
import { Op } from "./format.ts";
import type { Output } from "./output.ts";
import { encoded } from "./save-scalars.ts";
import type { Saver } from "./saver.ts";
import {
  followPath,
  type GlobalName,
  importByName,
  pickleState,
  picklingError,
  replacingErrors,
  translateName,
} from "./state.ts";

export function saveGlobal(saver: Saver, object: Value, name: Str): void {
  const path = textOf(name).split(".");
  if (path.includes("<locals>")) throw picklingError(`Can't pickle local object ${reprText(object)}`);
  const module = locate(object, path);
  const code = saver.protocol >= 2 ? pickleState().extensionCodes.get(pair(module, name)) : undefined;
  if (code !== undefined) {
    saveExtension(saver.output, arg.size(code));
    return;
  }
  if (saver.protocol >= 4) {
    saver.save(module);
    saver.save(name);
    saver.output.byte(Op.STACK_GLOBAL);
  } else {
    savePath(saver, module, path.map(strFromText));
  }
  saver.remember(object);
}

/** The name of the object's module, checked by looking the object up as a reader will. */
function locate(object: Value, path: string[]): Value {
  const declared = findAttribute(object, "__module__") ?? None;
  const moduleName = declared === None ? searchModules(object, path) : declared;
  const refusal = (reason: string): PyException => picklingError(`Can't pickle ${reprText(object)}: ${reason}`);
  const fullName = (): string => `${textOf(strOf(moduleName))}.${path.join(".")}`;
  const module = replacingErrors(
    [ImportError, ValueError, KeyError],
    () => importByName(moduleName),
    (error) => refusal(textOf(strOf(error))),
  );
  const found = replacingErrors(
    [AttributeError],
    () => followPath(module, path),
    () => refusal(`it's not found as ${fullName()}`),
  );
  if (found !== object) throw refusal(`it's not the same object as ${fullName()}`);
  return moduleName;
}

function searchModules(object: Value, path: string[]): Value {
  const modules = requireSysValue("modules");
  for (const name of toArray(modules)) {
    if (name === "__main__" || name === "__mp_main__") continue;
    const module = suppress(KeyError, () => getItem(modules, name)) ?? None;
    if (module !== None && suppress(AttributeError, () => followPath(module, path)) === object) return name;
  }
  return "__main__";
}

function saveExtension(output: Output, code: number): void {
  if (code <= 0 || code > 0x7fffffff) throw runtimeError(`extension code ${code} is out of range`);
  if (code <= 0xff) output.operation(Op.EXT1, code, 1);
  else if (code <= 0xffff) output.operation(Op.EXT2, code, 2);
  else output.operation(Op.EXT4, code, 4);
}

/** Before protocol 4 a name has no dots, so each further step is a call of `getattr`. */
function savePath(saver: Saver, module: Value, path: Str[]): void {
  const { output, protocol } = saver;
  if (path.length > 1) {
    saver.save(importAttribute("builtins", "getattr"));
    if (protocol < 2) output.byte(Op.MARK);
    savePath(saver, module, path.slice(0, -1));
    saver.save(path[path.length - 1]);
    output.byte(protocol < 2 ? Op.TUPLE : Op.TUPLE2);
    output.byte(Op.REDUCE);
    return;
  }
  const global: GlobalName = [module, path[0]];
  const [moduleName, name] = protocol < 3 && saver.settings.fixesImports ? translateName(global, "python2") : global;
  output.byte(Op.GLOBAL);
  saveIdentifier(saver, moduleName, "module");
  saveIdentifier(saver, name, "global");
}

function saveIdentifier({ output, protocol }: Saver, identifier: Value, kind: string): void {
  const refusal = (): PyException =>
    picklingError(`can't pickle ${kind} identifier ${reprText(identifier)} using pickle protocol ${protocol}`);
  output.raw(
    replacingErrors([UnicodeEncodeError], () => encoded(identifier, protocol < 3 ? "ascii" : "utf-8"), refusal),
  );
  output.byte(0x0a);
}
