/**
 * The library wraps `cast`, `string_at` and their like as C functions, given by address. Ours are written here, and
 * have addresses in the first page, where no real function can be.
 */
import {
  audit,
  byteBuffer,
  type Int,
  isStr,
  None,
  PyBytes,
  PyMemoryView,
  systemError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { type Argument, loadValue } from "./arguments.ts";
import { memoryAt, stringAt, wideStringAt } from "./memory.ts";
import { cast } from "./pointers.ts";

/** `convert` gives an argument as C would get it. */
type Intrinsic = (args: readonly Value[], convert: (index: number) => Argument) => Value;

function numberOf(argument: Argument): Int {
  return loadValue(argument.shape, argument.place) as Int;
}

function textReader(name: string, read: (address: Int, size?: number) => Value): Intrinsic {
  return (_, convert) => {
    const [address, size] = [numberOf(convert(0)), Number(numberOf(convert(1)))];
    audit(`ctypes.${name}`, address, size);
    if (size < -1) throw systemError(`negative size passed to ${name}`);
    return read(address, size === -1 ? undefined : size);
  };
}

const castPointer: Intrinsic = ([given, , type], convert) => {
  const pointer = convert(0);
  // A `str` was copied, and it is the copy that must stay.
  return cast(numberOf(pointer), isStr(given) ? pointer.source : given, type);
};

const viewMemory: Intrinsic = (_, convert) => {
  const [address, size, readonly] = [0, 1, 2].map((index) => numberOf(convert(index)));
  audit("ctypes.memoryview_at", address, size, readonly);
  if (size < 0) throw valueError(`memoryview_at: size is negative (or overflowed): ${size}`);
  return PyMemoryView.fromExport(byteBuffer(None, memoryAt(address, Number(size)), readonly !== 0));
};

/** By the module's names for their addresses, which count from 1. */
export const INTRINSICS: readonly (readonly [name: string, body: Intrinsic])[] = [
  ["_cast_addr", castPointer],
  ["_string_at_addr", textReader("string_at", (address, size) => new PyBytes(stringAt(address, size)))],
  ["_wstring_at_addr", textReader("wstring_at", wideStringAt)],
  ["_memoryview_at_addr", viewMemory],
];

export function intrinsicAt(address: Int): Intrinsic | undefined {
  return address <= INTRINSICS.length ? INTRINSICS[Number(address) - 1]?.[1] : undefined;
}
