/** The machine that runs a pickle. */
import {
  AttributeError,
  attributeError,
  attributeName,
  audit,
  callMethod,
  EMPTY_TUPLE,
  getAttribute,
  isStr,
  None,
  newFrozenSet,
  PyByteArray,
  PyBytes,
  PyDict,
  type PyException,
  PyFloat,
  PyList,
  type PyObject,
  PySet,
  PyTuple,
  reprText,
  strType,
  toSize,
  tupleOf,
  typeOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { HIGHEST_PROTOCOL, Op } from "./format.ts";
import type { Input } from "./input.ts";
import {
  addElements,
  allocate,
  appendItems,
  callReconstructor,
  instantiateOldStyle,
  readOnly,
  restoreState,
  setEntries,
} from "./load-objects.ts";
import {
  decoded,
  readCountedBytes,
  readDecimal,
  readLong,
  readQuotedBytes,
  readStr,
  readTextFloat,
  readTextInt,
  readTextLong,
  readWord,
} from "./load-scalars.ts";
import { Stack } from "./stack.ts";
import {
  followPath,
  type GlobalName,
  importByName,
  pickleState,
  replacingErrors,
  translateName,
  unpicklingError,
} from "./state.ts";

export interface LoadSettings {
  readonly fixesImports: boolean;
  /** How Python 2's `str` is decoded. The encoding "bytes" leaves it as it is. */
  readonly encoding: string;
  readonly errors: string;
  /** An iterator over the out-of-band buffers. */
  readonly buffers: PyObject | undefined;
}

export class Loader {
  protocol = 0;
  /** May be sparse, since the pickle chooses the indices. */
  memo: Value[] = [];
  memoSize = 0;

  /** @param owner The `Unpickler` whose methods may be overridden. */
  constructor(
    private readonly input: Input,
    private readonly settings: LoadSettings,
    private readonly owner?: PyObject,
  ) {}

  load(): Value {
    const stack = new Stack();
    this.protocol = 0;
    for (let opcode = this.input.opcode(); opcode !== Op.STOP; opcode = this.input.opcode()) {
      if (opcode === Op.MEMOIZE) {
        this.store(this.memoSize, stack.top());
        continue;
      }
      const value = this.readScalar(opcode) ?? this.build(opcode, stack);
      if (value !== undefined) stack.push(value);
      else this.perform(opcode, stack);
    }
    this.input.settle();
    return stack.pop();
  }

  /** `Unpickler.find_class`. */
  findGlobal(givenModule: Value, givenName: Value): Value {
    audit("pickle.find_class", givenModule, givenName);
    const given: GlobalName = [givenModule, givenName];
    const [moduleName, name] =
      this.protocol < 3 && this.settings.fixesImports ? translateName(given, "python3") : given;
    const module = importByName(moduleName);
    const text = attributeName(name);
    if (this.protocol < 4 || !text.includes(".")) return getAttribute(module, text);
    const refusal = (): PyException =>
      attributeError(`Can't resolve path ${reprText(name)} on module ${reprText(moduleName)}`);
    return replacingErrors([AttributeError], () => followPath(module, text.split(".")), refusal);
  }

  store(index: number, value: Value): void {
    if (this.memo[index] === undefined) this.memoSize++;
    this.memo[index] = value;
  }

  /** The opcodes that push a value from the input alone. Each of the three groups passes others by. */
  private readScalar(opcode: number): Value | undefined {
    const { input } = this;
    // biome-ignore format: a table
    switch (opcode) {
      case Op.SHORT_BINUNICODE: return readStr(input, 1);
      case Op.BININT1: return input.unsigned(1);
      case Op.BININT2: return input.unsigned(2);
      case Op.BININT: return input.unsigned(4) | 0;
      case Op.BINFLOAT: return new PyFloat(input.float());
      case Op.BINGET: return this.fetch(input.unsigned(1));
      case Op.LONG_BINGET: return this.fetch(input.unsigned(4));
      case Op.GET: return this.fetch(toSize(readDecimal(input)));
      case Op.NONE: return None;
      case Op.NEWTRUE: return true;
      case Op.NEWFALSE: return false;
      case Op.BINUNICODE: return readStr(input, 4);
      case Op.BINUNICODE8: return readStr(input, 8);
      case Op.UNICODE: return decoded(input.line(), "raw-unicode-escape");
      case Op.LONG1: return readLong(input, 1);
      case Op.LONG4: return readLong(input, 4);
      case Op.INT: return readTextInt(input);
      case Op.LONG: return readTextLong(input);
      case Op.FLOAT: return readTextFloat(input);
      case Op.SHORT_BINBYTES: return new PyBytes(input.take(input.size(1, "BINBYTES")));
      case Op.BINBYTES: return new PyBytes(input.take(input.size(4, "BINBYTES")));
      case Op.BINBYTES8: return new PyBytes(input.take(input.size(8, "BINBYTES")));
      case Op.BYTEARRAY8: return new PyByteArray(input.take(input.size(8, "BYTEARRAY8")));
      case Op.STRING: return this.oldString(readQuotedBytes(input));
      case Op.SHORT_BINSTRING: return this.oldString(readCountedBytes(input, 1));
      case Op.BINSTRING: return this.oldString(readCountedBytes(input, 4));
      default: return undefined;
    }
  }

  /** The opcodes that push a container or another object. */
  private build(opcode: number, stack: Stack): Value | undefined {
    const { input } = this;
    // biome-ignore format: a table
    switch (opcode) {
      case Op.EMPTY_TUPLE: return EMPTY_TUPLE;
      case Op.EMPTY_LIST: return new PyList([]);
      case Op.EMPTY_DICT: return new PyDict();
      case Op.EMPTY_SET: return new PySet();
      case Op.TUPLE1: return new PyTuple([stack.pop()]);
      case Op.TUPLE2: return new PyTuple(stack.popSome(2));
      case Op.TUPLE3: return new PyTuple(stack.popSome(3));
      case Op.TUPLE: return tupleOf(stack.popMarked());
      case Op.LIST: return new PyList(stack.popMarked());
      case Op.DICT: return setEntries(new PyDict(), stack.popMarked(), "DICT");
      case Op.FROZENSET: return newFrozenSet(stack.popMarked());
      case Op.REDUCE: return callReconstructor(...(stack.popSome(2) as [Value, Value]));
      case Op.NEWOBJ: return allocate(...(stack.popSome(2) as [Value, Value]));
      case Op.NEWOBJ_EX: return allocate(...(stack.popSome(3) as [Value, Value, Value]));
      case Op.STACK_GLOBAL: return this.stackGlobal(stack);
      case Op.GLOBAL: return this.readGlobal("utf-8");
      case Op.INST: return this.readInstance(stack.popMarked());
      case Op.OBJ: return this.markedInstance(stack.popMarked());
      case Op.EXT1: return this.extension(input.unsigned(1));
      case Op.EXT2: return this.extension(input.unsigned(2));
      case Op.EXT4: return this.extension(input.unsigned(4) | 0);
      case Op.PERSID: return this.loadPersistent(this.readPersistentId());
      case Op.BINPERSID: return this.loadPersistent(stack.pop());
      case Op.NEXT_BUFFER: return this.nextBuffer();
      case Op.READONLY_BUFFER: return readOnly(stack.pop());
      case Op.DUP: return stack.top();
      default: return undefined;
    }
  }

  /** The opcodes that push nothing. */
  private perform(opcode: number, stack: Stack): void {
    const { input } = this;
    // biome-ignore format: a table
    switch (opcode) {
      case Op.BINPUT: this.store(input.unsigned(1), stack.top()); break;
      case Op.LONG_BINPUT: this.store(input.unsigned(4), stack.top()); break;
      case Op.PUT: this.store(this.readMemoIndex(), stack.top()); break;
      case Op.MARK: stack.mark(); break;
      case Op.POP: stack.discard(); break;
      case Op.POP_MARK: stack.popMarked(); break;
      case Op.FRAME: input.require(input.size(8, "FRAME length")); break;
      case Op.PROTO: this.setProtocol(input.unsigned(1)); break;
      default: this.fill(opcode, stack);
    }
  }

  /** The opcodes that put their operands into the object beneath them. */
  private fill(opcode: number, stack: Stack): void {
    if (opcode === Op.APPEND || opcode === Op.APPENDS) {
      const items = opcode === Op.APPEND ? [stack.pop()] : stack.popMarked();
      appendItems(stack.top(), items);
    } else if (opcode === Op.SETITEM || opcode === Op.SETITEMS) {
      const parts = opcode === Op.SETITEM ? stack.popSome(2) : stack.popMarked();
      setEntries(stack.top(), parts, "SETITEMS");
    } else if (opcode === Op.ADDITEMS) {
      const elements = stack.popMarked();
      addElements(stack.top(), elements);
    } else if (opcode === Op.BUILD) {
      const state = stack.pop();
      restoreState(stack.top(), state);
    } else {
      const isPlain = opcode >= 0x20 && opcode < 0x7f && opcode !== 0x27 && opcode !== 0x5c;
      const shown = isPlain ? String.fromCharCode(opcode) : `\\x${opcode.toString(16).padStart(2, "0")}`;
      throw unpicklingError(`invalid load key, '${shown}'.`);
    }
  }

  private setProtocol(protocol: number): void {
    if (protocol > HIGHEST_PROTOCOL) throw valueError(`unsupported pickle protocol: ${protocol}`);
    this.protocol = protocol;
  }

  private fetch(index: number): Value {
    const value = this.memo[index];
    if (value === undefined) throw unpicklingError(`Memo value not found at index ${index}`);
    return value;
  }

  private readMemoIndex(): number {
    const index = toSize(readDecimal(this.input));
    if (index < 0) throw valueError("negative PUT argument");
    return index;
  }

  private oldString(bytes: Uint8Array): Value {
    const { encoding, errors } = this.settings;
    return encoding === "bytes" ? new PyBytes(bytes) : decoded(bytes, encoding, errors);
  }

  private resolve(module: Value, name: Value): Value {
    return this.owner ? callMethod(this.owner, "find_class", module, name) : this.findGlobal(module, name);
  }

  private stackGlobal(stack: Stack): Value {
    const [module, name] = stack.popSome(2);
    if (typeOf(module) !== strType || typeOf(name) !== strType) throw unpicklingError("STACK_GLOBAL requires str");
    return this.resolve(module, name);
  }

  private readGlobal(encoding: string): Value {
    const module = decoded(readWord(this.input), encoding);
    return this.resolve(module, decoded(readWord(this.input), encoding));
  }

  private readInstance(args: Value[]): Value {
    return instantiateOldStyle(this.readGlobal("ascii"), args);
  }

  private markedInstance([type, ...args]: Value[]): Value {
    if (type === undefined) throw unpicklingError("unpickling stack underflow");
    return instantiateOldStyle(type, args);
  }

  private extension(code: number): Value {
    if (code <= 0) throw unpicklingError("EXT specifies code <= 0");
    const { extensionCache, extensionNames } = pickleState();
    const cached = extensionCache.get(code);
    if (cached !== undefined) return cached;
    const name = extensionNames.get(code);
    if (name === undefined) throw valueError(`unregistered extension code ${code}`);
    if (!(name instanceof PyTuple) || name.items.length !== 2 || !name.items.every(isStr)) {
      throw valueError(`_inverted_registry[${code}] isn't a 2-tuple of strings`);
    }
    return extensionCache.setDefault(code, this.resolve(name.items[0], name.items[1]));
  }

  private readPersistentId(): Value {
    const line = this.input.line();
    if (line.some((byte) => byte > 0x7f)) throw unpicklingError("persistent IDs in protocol 0 must be ASCII strings");
    return decoded(line, "ascii");
  }

  private loadPersistent(id: Value): Value {
    return this.owner ? callMethod(this.owner, "persistent_load", id) : refusePersistentId();
  }

  private nextBuffer(): Value {
    const { buffers } = this.settings;
    if (buffers === undefined) {
      throw unpicklingError("pickle stream refers to out-of-band data but no *buffers* argument was given");
    }
    const buffer = buffers.next();
    if (buffer === undefined) throw unpicklingError("not enough out-of-band buffers");
    return buffer;
  }
}

export function refusePersistentId(): never {
  throw unpicklingError(
    "A load persistent id instruction was encountered, but no persistent_load function was specified.",
  );
}
