/** Pickles of arrays name the machine format of their bytes, so that another kind of machine can read them. */
import {
  codePointsOf,
  decodeBytes,
  findAttribute,
  importAttribute,
  instantiate,
  intValue,
  None,
  PyBytes,
  PyList,
  PyTuple,
  type PyType,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { PyArray } from "./array.ts";
import { findItemType, type ItemType } from "./item-types.ts";

/** The type code that reads each format. From 2 on, an odd format is the big-endian form of the one before it. */
const FORMAT_CODES = "BbHHhhIIiiLLllffdd";
const TEXT_ENCODINGS = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"];
const UTF_32_LE = 20;

function machineFormat({ code, kind, size }: ItemType): number {
  const sized = size === 8 ? code.replace("q", "l").replace("Q", "L") : code.replace("l", "i").replace("L", "I");
  return kind === "character" ? UTF_32_LE : FORMAT_CODES.indexOf(sized);
}

/** Where a `long` is too narrow for a format, a `long long` reads it. */
function readerOf(format: number): ItemType {
  const code = FORMAT_CODES[format];
  const usual = findItemType(code) as ItemType;
  return /l/i.test(code) && usual.size < 8 ? (findItemType(code === "l" ? "q" : "Q") as ItemType) : usual;
}

export function reduceArray(self: PyArray, protocol: Value): PyTuple {
  const version = intValue(protocol);
  if (version === undefined) throw typeError("__reduce_ex__ argument should be an integer");
  const state = findAttribute(self, "__dict__") ?? None;
  const { code } = self.itemType;
  if (version < 3) return new PyTuple([self.type, new PyTuple([code, new PyList(self.toValues())]), state]);
  const args = [self.type, code, machineFormat(self.itemType), new PyBytes(self.bytes.slice())];
  return new PyTuple([importAttribute("array", "_array_reconstructor"), new PyTuple(args), state]);
}

export function reconstructArray(type: PyType, code: string, format: number, data: Value): PyArray {
  const wanted = findItemType(code);
  if (wanted === undefined) throw valueError("second argument must be a valid type code");
  if (format < 0 || format >= FORMAT_CODES.length + TEXT_ENCODINGS.length) {
    throw valueError("third argument must be a valid machine format code.");
  }
  if (!(data instanceof PyBytes)) throw typeError(`fourth argument should be bytes, not ${typeName(data)}`);
  const isText = format >= FORMAT_CODES.length;
  if (isText && wanted.kind !== "character") {
    throw typeError(`cannot use a str to initialize an array with typecode '${code}'`);
  }
  const isNative = format === machineFormat(wanted);
  const array = instantiate(type, PyArray, isText || isNative ? wanted : readerOf(format));
  if (isText && !isNative) {
    const points = codePointsOf(decodeBytes(data.bytes, TEXT_ENCODINGS[format - FORMAT_CODES.length], "surrogatepass"));
    for (const point of points) array.append(point);
    return array;
  }
  if (!isNative && data.bytes.length % array.itemType.size !== 0)
    throw valueError("string length is not a multiple of itemsize");
  array.appendBytes(data.bytes);
  if (format > 1 && format % 2 === 1) array.swapBytes();
  return array;
}
