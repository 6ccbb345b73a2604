/** Writes one value as JSON. Nesting deeper than the native stack becomes a `RecursionError`. */
import {
  addNote,
  call,
  callMethod,
  caught,
  concatStrs,
  dictType,
  directItems,
  floatRepr,
  intRepr,
  intValue,
  isStr,
  None,
  PyDict,
  PyFloat,
  PyList,
  PyObject,
  PyTuple,
  qualifiedTypeName,
  repeatStr,
  reprText,
  type Str,
  sortItems,
  strFromText,
  thread,
  toArray,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { Output, packSeparator } from "./output.ts";
import { CLOSE_ARRAY, CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT } from "./strings.ts";

export interface EncoderSettings {
  /** `None` turns the check for cycles off. */
  readonly markers: Value;
  readonly fallback: Value;
  readonly stringEncoder: Value;
  /** Whether `stringEncoder` keeps to ASCII, when it is one of this module's own. */
  readonly quotesAsAscii: boolean | undefined;
  readonly indent: Value;
  readonly keySeparator: Str;
  readonly itemSeparator: Str;
  readonly sortKeys: boolean;
  readonly skipKeys: boolean;
  readonly allowNan: boolean;
}

export class Encoder extends PyObject {
  constructor(readonly settings: EncoderSettings) {
    super();
  }
}

/** Up to this depth the open containers are searched in order; deeper ones go in a set. */
const SHALLOW = 32;

/** The containers being written, among which a cycle would find itself. */
class OpenContainers {
  private readonly shallow: Value[] = [None, None, None, None];
  private depth = 0;
  private deep: Set<Value> | undefined = undefined;

  enter(container: Value): void {
    const { shallow, depth } = this;
    let isOpen = this.deep?.has(container);
    for (let index = 0; index < depth && index < SHALLOW; index++) isOpen ||= shallow[index] === container;
    if (isOpen) throw valueError("Circular reference detected");
    this.depth++;
    if (depth < SHALLOW) {
      shallow[depth] = container;
    } else {
      this.deep ??= new Set();
      this.deep.add(container);
    }
  }

  leave(container: Value): void {
    if (--this.depth >= SHALLOW) this.deep?.delete(container);
  }
}

function noted(thrown: unknown, depth: number, container: Value, describePart: () => string): Value {
  const error = caught(thrown, depth);
  addNote(error, strFromText(`when serializing ${qualifiedTypeName(container)} ${describePart()}`));
  return error;
}

export class Writing {
  readonly output = new Output();
  private readonly open: OpenContainers | undefined;
  private readonly packedItemSeparator: number;
  private readonly packedKeySeparator: number;
  /** By level, a line break and its indentation. */
  private readonly lineStarts: Str[] = [];

  constructor(
    private readonly settings: EncoderSettings,
    private level: number,
  ) {
    this.packedItemSeparator = packSeparator(settings.itemSeparator);
    this.packedKeySeparator = packSeparator(settings.keySeparator);
    this.open = settings.markers === None ? undefined : new OpenContainers();
  }

  writeValue(value: Value): void {
    if (typeof value === "string") this.writeString(value);
    else if (typeof value === "number" && (value & 0x7fffffff) === value) this.output.writeDigits(value | 0);
    else if (typeof value === "boolean") this.write(value ? "true" : "false");
    else this.writeOther(value);
  }

  private writeOther(value: Value): void {
    if (isStr(value)) {
      this.writeString(value);
      return;
    }
    const scalar = value instanceof PyDict || value instanceof PyList ? undefined : this.spellScalar(value);
    if (scalar !== undefined) {
      this.write(scalar);
      return;
    }
    this.open?.enter(value);
    if (value instanceof PyDict) this.writeObject(value);
    else if (value instanceof PyList || value instanceof PyTuple) this.writeArray(value);
    else this.writeSubstitute(value);
    this.open?.leave(value);
  }

  private write(text: Str): void {
    this.output.write(text);
  }

  private writeString(text: Str): void {
    const { quotesAsAscii } = this.settings;
    if (quotesAsAscii === undefined) this.writeStringByCall(text);
    else this.output.writeQuoted(text, quotesAsAscii);
  }

  private writeStringByCall(text: Str): void {
    const quoted = call(this.settings.stringEncoder, text);
    if (!isStr(quoted)) throw typeError(`encoder() must return a string, not ${typeName(quoted)}`);
    this.write(quoted);
  }

  private spellScalar(value: Value): string | undefined {
    if (typeof value === "number" || typeof value === "boolean") return String(value);
    if (value === None) return "null";
    if (value instanceof PyFloat) return this.spellFloat(value);
    const int = intValue(value);
    return int === undefined ? undefined : intRepr(int);
  }

  private spellFloat(float: PyFloat): string {
    if (Number.isFinite(float.value)) return floatRepr(float.value);
    if (this.settings.allowNan) return String(float.value);
    throw valueError(`Out of range float values are not JSON compliant: ${reprText(float)}`);
  }

  private breakLine(): void {
    const { indent } = this.settings;
    if (!isStr(indent)) throw typeError(`indent must be str or None, not ${typeName(indent)}`);
    this.lineStarts[this.level] ??= concatStrs("\n", repeatStr(indent, this.level));
    this.write(this.lineStarts[this.level]);
  }

  /** Writes what comes before the item that has `count` items ahead of it. */
  private startItem(count: number): void {
    if (count === 0) this.level++;
    else this.output.writeSeparator(this.settings.itemSeparator, this.packedItemSeparator);
    if (this.settings.indent !== None) this.breakLine();
  }

  private endItems(count: number, closer: number): void {
    if (count > 0) {
      this.level--;
      if (this.settings.indent !== None) this.breakLine();
    }
    this.output.writeByte(closer);
  }

  private writeArray(sequence: PyList | PyTuple): void {
    const source = directItems(sequence) === undefined ? new PyList(toArray(sequence)) : sequence;
    const depth = thread.depth;
    let index = 0;
    this.output.writeByte(OPEN_ARRAY);
    try {
      for (; index < source.items.length; index++) {
        this.startItem(index);
        this.writeValue(source.items[index]);
      }
    } catch (thrown) {
      throw noted(thrown, depth, sequence, () => `item ${index}`);
    }
    this.endItems(index, CLOSE_ARRAY);
  }

  private writeObject(object: PyDict): void {
    let count = 0;
    this.output.writeByte(OPEN_OBJECT);
    if (object.type === dictType && !this.settings.sortKeys) {
      for (let index = 0; index < object.keys.length; index++) {
        const key = object.keys[index];
        if (key !== undefined && this.writeMember(object, key, object.values[index] as Value, count)) count++;
      }
    } else if (object.size > 0) {
      for (const [key, value] of this.membersOf(object)) {
        if (this.writeMember(object, key, value, count)) count++;
      }
    }
    this.endItems(count, CLOSE_OBJECT);
  }

  private membersOf(object: PyDict): (readonly Value[])[] {
    const members = toArray(callMethod(object, "items"));
    return (this.settings.sortKeys ? sortItems(members) : members).map((member) => {
      if (!(member instanceof PyTuple) || member.items.length !== 2) throw valueError("items must return 2-tuples");
      return member.items;
    });
  }

  /** Returns false if the member is skipped. */
  private writeMember(object: PyDict, key: Value, value: Value, count: number): boolean {
    const name = isStr(key) ? key : this.spellScalar(key);
    if (name === undefined) {
      if (this.settings.skipKeys) return false;
      throw typeError(`keys must be str, int, float, bool or None, not ${typeName(key).split(".").at(-1)}`);
    }
    this.startItem(count);
    this.writeString(name);
    this.output.writeSeparator(this.settings.keySeparator, this.packedKeySeparator);
    const depth = thread.depth;
    try {
      this.writeValue(value);
    } catch (thrown) {
      throw noted(thrown, depth, object, () => `item ${reprText(key)}`);
    }
    return true;
  }

  private writeSubstitute(value: Value): void {
    const substitute = call(this.settings.fallback, value);
    const depth = thread.depth;
    try {
      this.writeValue(substitute);
    } catch (thrown) {
      throw noted(thrown, depth, value, () => "object");
    }
  }
}
