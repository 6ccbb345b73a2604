/** One run of a pickler: the walk over an object, the memo, and the choice of how each value is written. */
import {
  addressText,
  bytearrayType,
  bytesType,
  call,
  callMethod,
  caught,
  codePointsOf,
  dictType,
  EMPTY_TUPLE,
  floatType,
  frozensetType,
  importAttribute,
  isTrue,
  listType,
  MAX_ENGINE_HASHED,
  None,
  type PyByteArray,
  PyBytes,
  PyDict,
  type PyException,
  PyFloat,
  PyList,
  type PyMemoryView,
  PySet,
  type PyTuple,
  pair,
  readableBytes,
  reprText,
  type Str,
  setType,
  strFromText,
  strOf,
  strType,
  textOf,
  thread,
  tupleOf,
  tupleType,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { Op } from "./format.ts";
import type { Output } from "./output.ts";
import { PickleBuffer } from "./pickle-buffer.ts";
import { saveDict, saveList, saveSet, saveTuple } from "./save-containers.ts";
import { saveObject, saveReduction } from "./save-objects.ts";
import { saveBool, saveBytes, saveFloat, saveInt, saveStr } from "./save-scalars.ts";
import { fullTypeName, picklingError } from "./state.ts";

/** Below the engine's limit on the size of a `Map`. */
const MAX_PAGE = 2 ** 23;

function isLongText(object: Value): boolean {
  return typeof object === "string" && object.length > MAX_ENGINE_HASHED;
}

/** The objects written so far, by identity, with their indices. Equal plain strings are one object. */
export class Memo {
  size = 0;
  private readonly pages = [new Map<Value, number>()];
  private readonly longTexts = new PyDict();

  get(object: Value): number | undefined {
    if (isLongText(object)) return this.longTexts.get(object) as number | undefined;
    let index: number | undefined;
    for (let i = 0; index === undefined && i < this.pages.length; i++) index = this.pages[i].get(object);
    return index;
  }

  add(object: Value, index: number): void {
    if (++this.size % MAX_PAGE === 0) this.pages.push(new Map());
    if (isLongText(object)) this.longTexts.set(object, index);
    else this.pages[this.pages.length - 1].set(object, index);
  }

  entries(): [Value, number][] {
    const entries = this.pages.flatMap((page) => Array.from(page));
    this.longTexts.forEach((text, index) => void entries.push([text, index as number]));
    return entries;
  }
}

export interface SaveSettings {
  readonly protocol: number;
  readonly fixesImports: boolean;
  readonly bufferCallback: Value | undefined;
}

export class Saver {
  readonly protocol: number;
  /** Absent in fast mode, where shared objects are written again. */
  memo: Memo | undefined = undefined;
  /** The hooks of a `Pickler` object. */
  persistentId: Value | undefined = undefined;
  reducerOverride: Value | undefined = undefined;
  dispatchTable: Value | undefined = undefined;
  /** In fast mode, the containers being written. */
  private open: Set<Value> | undefined = undefined;

  constructor(
    readonly output: Output,
    readonly settings: SaveSettings,
  ) {
    this.protocol = settings.protocol;
  }

  dump(object: Value): void {
    const { output, protocol } = this;
    if (protocol >= 2) output.operation(Op.PROTO, protocol, 1);
    if (protocol >= 4) output.openFrame();
    this.save(object);
    output.byte(Op.STOP);
    output.closeFrame();
    output.flush();
  }

  save(value: Value): void {
    const id = this.persistentId === undefined ? None : call(this.persistentId, value);
    if (id === None) this.saveValue(value);
    else this.savePersistent(id);
    this.output.boundary();
  }

  /** Saves a part of `owner`, and says so in a note on any error. `detail` is an index or a key. */
  savePart(part: Value, owner: Value, role: string, detail?: Value): void {
    const depth = thread.depth;
    try {
      this.save(part);
    } catch (thrown) {
      throw withNote(caught(thrown, depth), owner, detail === undefined ? role : `${role} ${reprText(detail)}`);
    }
  }

  remember(object: Value): void {
    const { memo, output, protocol } = this;
    if (memo === undefined) return;
    const index = memo.size;
    memo.add(object, index);
    if (protocol >= 4) output.byte(Op.MEMOIZE);
    else if (protocol === 0) output.line(Op.PUT, String(index));
    else if (index < 256) output.operation(Op.BINPUT, index, 1);
    else output.operation(Op.LONG_BINPUT, index, 4);
  }

  isRemembered(object: Value): boolean {
    return this.memo?.get(object) !== undefined;
  }

  /** Writes a reference to the object if it has been written before, and tells whether it has. */
  recall(object: Value): boolean {
    const index = this.memo?.get(object);
    if (index === undefined) return false;
    if (this.protocol === 0) this.output.line(Op.GET, String(index));
    else if (index < 256) this.output.operation(Op.BINGET, index, 1);
    else this.output.operation(Op.LONG_BINGET, index, 4);
    return true;
  }

  private savePersistent(id: Value): void {
    if (this.protocol > 0) {
      this.saveValue(id);
      this.output.byte(Op.BINPERSID);
      return;
    }
    const text = strOf(id);
    if (codePointsOf(text).some((point) => point > 0x7f)) {
      throw picklingError("persistent IDs in protocol 0 must be ASCII strings");
    }
    this.output.line(Op.PERSID, textOf(text));
  }

  private saveValue(value: Value): void {
    const { output, protocol } = this;
    if (typeof value === "number" || typeof value === "bigint") saveInt(output, protocol, value);
    else if (typeof value === "boolean") saveBool(output, protocol, value);
    else if (value === None) output.byte(Op.NONE);
    else if (value instanceof PyFloat && value.type === floatType) saveFloat(output, protocol, value.value);
    else if (this.memo === undefined) this.saveAcyclic(value);
    else if (!this.recall(value)) this.saveNew(value);
  }

  private saveAcyclic(value: Value): void {
    this.open ??= new Set();
    if (this.open.has(value) && (value instanceof PyList || value instanceof PyDict || value instanceof PySet)) {
      const object = `${typeName(value)} at ${addressText(value)}`;
      throw valueError(`fast mode: can't pickle cyclic objects including object type ${object}`);
    }
    this.open.add(value);
    this.saveNew(value);
    this.open.delete(value);
  }

  private saveNew(value: Value): void {
    const type = typeOf(value);
    if (type === strType) {
      saveStr(this.output, this.protocol, value as Str);
      this.remember(value);
    } else if (type === tupleType) saveTuple(this, value as PyTuple);
    else if (type === listType) saveList(this, value as PyList);
    else if (type === dictType) saveDict(this, value as PyDict);
    else if (type === setType || type === frozensetType) saveSet(this, value as PySet);
    else if (type === bytesType) this.saveBytesObject(value as PyBytes);
    else if (type === bytearrayType) this.saveByteArray(value as PyByteArray);
    else if (value instanceof PickleBuffer) this.saveBuffer(value);
    else saveObject(this, value);
  }

  private saveBytesObject(value: PyBytes): void {
    if (this.protocol >= 3) {
      saveBytes(this.output, this.protocol, value.bytes, value);
      this.remember(value);
    } else if (value.bytes.length === 0) {
      saveReduction(this, value, [bytesType, EMPTY_TUPLE]);
    } else {
      // Python 2 reads this as its `str`, and Python 3 as `bytes`.
      const text = callMethod(value, "decode", "latin-1");
      saveReduction(this, value, [importAttribute("codecs", "encode"), pair(text, "latin1")]);
    }
  }

  private saveByteArray(value: PyByteArray): void {
    if (this.protocol >= 5) {
      this.output.payload(Op.BYTEARRAY8, 8, value.bytes, value);
      this.remember(value);
    } else {
      const args = value.length === 0 ? [] : [new PyBytes(value.copyOfBytes())];
      saveReduction(this, value, [bytearrayType, tupleOf(args)]);
    }
  }

  private saveBuffer(buffer: PickleBuffer): void {
    if (this.protocol < 5) throw picklingError("PickleBuffer can only be pickled with protocol >= 5");
    if (!buffer.isContiguous)
      throw picklingError("PickleBuffer can not be pickled when pointing to a non-contiguous buffer");
    // The callback may release the buffer, so a view of our own keeps the memory.
    const raw = buffer.raw();
    try {
      this.saveMemory(buffer, raw);
    } finally {
      raw.release();
    }
  }

  private saveMemory(buffer: PickleBuffer, raw: PyMemoryView): void {
    const { output } = this;
    const { bufferCallback } = this.settings;
    if (bufferCallback !== undefined && !isTrue(call(bufferCallback, buffer))) {
      output.byte(Op.NEXT_BUFFER);
      if (raw.readonly) output.byte(Op.READONLY_BUFFER);
      return;
    }
    if (raw.readonly) saveBytes(output, this.protocol, readableBytes(raw), buffer);
    else output.payload(Op.BYTEARRAY8, 8, readableBytes(raw), buffer);
    this.remember(buffer);
  }
}

export function withNote(error: PyException, owner: Value, role: string): PyException {
  callMethod(error, "add_note", strFromText(`when serializing ${fullTypeName(owner)} ${role}`));
  return error;
}
