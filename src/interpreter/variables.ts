/** Variables that do not live in registers: globals, the names of a module or class body, and cells. */
import { VariableKind } from "../bytecode/opcodes.ts";
import {
  asException,
  caught,
  deleteItem,
  dictType,
  errorWithMessage,
  findName,
  NameError,
  PyCell,
  PyDict,
  type PyException,
  setItem,
  strFromText,
  systemError,
  thread,
  UnboundLocalError,
  type Value,
} from "../runtime/index.ts";
import { expect } from "./checks.ts";
import { type Frame, give, type Instruction, raise, type Step } from "./instruction.ts";
import type { Link } from "./link.ts";

function undefinedName(name: string): PyException {
  return errorWithMessage(NameError, `name '${name}' is not defined`).setField("name", strFromText(name));
}

export function unboundVariable({ linked }: Frame, slot: number): PyException {
  const { variables, variableKinds } = linked.routine.body;
  const complaint = `variable '${variables[slot]}' where it is not associated with a value`;
  if (!(variableKinds[slot] & VariableKind.FREE))
    return errorWithMessage(UnboundLocalError, `cannot access local ${complaint}`);
  const error = errorWithMessage(NameError, `cannot access free ${complaint} in enclosing scope`);
  return error.setField("name", strFromText(variables[slot]));
}

export function checkBound(this: Instruction, slots: Value[], frame: Frame): Step {
  return slots[this.a] === undefined ? raise(asException(unboundVariable(frame, this.a))) : this.next;
}

/** The value of the global or built-in with this index among the code's names, if its bindings have been found. */
export function cachedGlobal({ bindings }: Link, index: number): Value | undefined {
  const binding = bindings[2 * index];
  return binding === undefined ? undefined : (binding.value ?? bindings[2 * index + 1]?.value);
}

export function findGlobal(link: Link, index: number, name: string): Value {
  const { globals, builtins, bindings } = link;
  let value: Value | undefined;
  if (link.hasPlainNamespaces) {
    const binding = globals.bindingOf(name);
    bindings[2 * index] = binding;
    if (binding.value === undefined) bindings[2 * index + 1] = (builtins as PyDict).bindingOf(name);
    value = cachedGlobal(link, index);
  } else {
    value = findName(globals, name) ?? findName(builtins, name);
  }
  if (value === undefined) throw undefinedName(name);
  return value;
}

export function loadGlobal(this: Instruction, slots: Value[], { linked }: Frame): Step {
  return give(this, slots, cachedGlobal(linked, this.arg) ?? findGlobal(linked, this.arg, this.name));
}

export function namespaceOf({ namespace, linked }: Frame): Value {
  // The code of a module or class can be made into a function.
  if (namespace === undefined && linked.code.flags & 1) throw systemError("no locals found");
  return namespace ?? linked.globals;
}

/** A body mostly runs once, so it does not pay for bindings. */
export function lookUpName(frame: Frame, name: string): Value {
  const { globals, builtins } = frame.linked;
  const namespace = namespaceOf(frame);
  const value =
    findName(namespace, name) ??
    (namespace === globals ? undefined : globals.getName(name)) ??
    findName(builtins, name);
  if (value === undefined) throw undefinedName(name);
  return value;
}

export function storeName(namespace: Value, name: string, value: Value): void {
  if (namespace instanceof PyDict && namespace.type === dictType) namespace.setName(name, value);
  else setItem(namespace, strFromText(name), value);
}

export function deleteName(namespace: Value, name: string): void {
  const depth = thread.depth;
  try {
    deleteItem(namespace, strFromText(name));
  } catch (thrown) {
    caught(thrown, depth);
    throw undefinedName(name);
  }
}

export function deleteGlobal({ globals }: Link, name: string): void {
  if (globals.deleteName(name) === undefined) throw undefinedName(name);
}

export function cellValue(frame: Frame, slot: number): Value {
  const { value } = expect(frame.slots[slot], PyCell);
  if (value === undefined) throw unboundVariable(frame, slot);
  return value;
}

export function loadCell(this: Instruction, slots: Value[], frame: Frame): Step {
  const cell = slots[this.arg];
  return give(this, slots, (cell instanceof PyCell ? cell.value : undefined) ?? cellValue(frame, this.arg));
}

export function storeCell(this: Instruction, slots: Value[]): Step {
  const cell = slots[this.arg];
  (cell instanceof PyCell ? cell : expect(cell, PyCell)).value = slots[this.a];
  return this.next;
}

export function makeCell(this: Instruction, slots: Value[]): Step {
  slots[this.arg] = new PyCell(slots[this.arg]);
  return this.next;
}

export function copyFreeVariables(this: Instruction, slots: Value[], { callee, linked }: Frame): Step {
  const { closure } = callee;
  const first = linked.routine.stackStart - this.arg;
  if (closure.length !== this.arg) throw systemError("malformed bytecode: the closure does not fit the code");
  for (let i = 0; i < closure.length; i++) slots[first + i] = closure[i];
  return this.next;
}
