/** The errors of encoding, decoding and translating. Each holds the input, and the span of it that is at fault. */
import {
  arg,
  codePointsOf,
  type Int,
  intValue,
  isStr,
  PyBytes,
  type PyException,
  type PyType,
  readableBytes,
  type Str,
  strFromText,
  type TypeBuilder,
  toIndex,
  typeError,
  UnicodeDecodeError,
  UnicodeEncodeError,
  UnicodeTranslateError,
  type Value,
} from "../core/index.ts";
import { addFields, fieldText, implementWithFields, storeArguments } from "./fields.ts";

type Action = "encode" | "decode" | "translate";

implementUnicodeError(UnicodeEncodeError, "encode", "Text cannot be encoded.");
implementUnicodeError(UnicodeDecodeError, "decode", "Bytes cannot be decoded.");
implementUnicodeError(UnicodeTranslateError, "translate", "Text cannot be translated.");

function implementUnicodeError(errorType: PyType, action: Action, doc: string): void {
  implementWithFields(errorType, {
    doc,
    slots: { str: (self) => message(self, action) },
    members(type) {
      type.init("(*args, **kwargs)", arg.vector, (self, args, names) => {
        storeArguments(self, args, names);
        readArguments(self, action, args);
      });
      addFields(type, "encoding", "object", "reason");
      addPosition(type, "start");
      addPosition(type, "end");
    },
  });
}

function addPosition(type: TypeBuilder<PyException>, name: string): void {
  type.member(name, {
    get: (self) => self.field(name) ?? 0,
    set(self, value) {
      if (intValue(value) === undefined) throw typeError("an integer is required");
      self.setField(name, position(value));
    },
    delete() {
      throw typeError("can't delete numeric/char attribute");
    },
  });
}

function position(value: Value): Int {
  const int = toIndex(value);
  arg.size(int);
  return int;
}

function readArguments(self: PyException, action: Action, args: Value[]): void {
  const fields = ["encoding", "object", "start", "end", "reason"].slice(action === "translate" ? 1 : 0);
  if (args.length !== fields.length) {
    throw typeError(`function takes exactly ${fields.length} arguments (${args.length} given)`);
  }
  const values = args.map((value, index): Value => {
    if (fields[index] === "start" || fields[index] === "end") return position(value);
    if (fields[index] !== "object" || action !== "decode") return arg.str(value, `argument ${index + 1}`);
    return value instanceof PyBytes ? value : new PyBytes(readableBytes(value).slice());
  });
  for (const [index, name] of fields.entries()) self.setField(name, values[index]);
}

function message(self: PyException, action: Action): Str {
  if (self.field("object") === undefined) return "";
  const reason = fieldText(self, "reason");
  const subject = action === "translate" ? "" : `'${fieldText(self, "encoding")}' codec `;
  // The conversions above can run Python code, so the input is read after them.
  const units = inputOf(self, action);
  const start = BigInt((self.field("start") ?? 0) as Int);
  const end = BigInt((self.field("end") ?? 0) as Int);
  const noun = action === "decode" ? "byte" : "character";
  const unit = end === start + 1n ? units[Number(start)] : undefined;
  const culprit =
    unit === undefined
      ? `${noun}s in position ${start}-${end - 1n}`
      : `${noun} ${action === "decode" ? `0x${hex(unit, 2)}` : `'${escaped(unit)}'`} in position ${start}`;
  return strFromText(`${subject}can't ${action} ${culprit}: ${reason}`);
}

function inputOf(self: PyException, action: Action): Uint8Array | Uint32Array {
  const input = self.field("object");
  if (input === undefined) throw typeError("UnicodeError 'object' attribute is not set");
  if (action === "decode" && input instanceof PyBytes) return input.bytes;
  if (action !== "decode" && isStr(input)) return codePointsOf(input);
  throw typeError(`UnicodeError 'object' attribute must be a ${action === "decode" ? "bytes" : "string"}`);
}

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, "0");
}

function escaped(point: number): string {
  if (point <= 0xff) return `\\x${hex(point, 2)}`;
  return point <= 0xffff ? `\\u${hex(point, 4)}` : `\\U${hex(point, 8)}`;
}
