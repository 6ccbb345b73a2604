// Calls whose prototypes are known only at run time, through koffi.

import type { TypeObject } from "koffi";
import type { CPrototype, CRecord, CShape, CValue, ForeignCalls } from "../foreign.ts";
import { bytesOf } from "../posix.ts";
import { hasFfi, requireKoffi } from "./libc.ts";

/**
 * Node frees an external buffer only between jobs, and a Python program is one job. So views are cut from a few lasting
 * windows on the address space, each overlapping the next.
 */
const WINDOW_STEP = 2 ** 20;
const windows = new Map<number, ArrayBuffer>();

function viewAlone(address: number, length: number): Uint8Array {
  return new Uint8Array(requireKoffi().view(BigInt(address), length));
}

function view(address: number, length: number): Uint8Array {
  if (length > WINDOW_STEP) return viewAlone(address, length);
  // No buffer can start at the null pointer.
  const start = Math.max(address - (address % WINDOW_STEP), 1);
  let window = windows.get(start);
  if (window === undefined) {
    window = requireKoffi().view(BigInt(start), 2 * WINDOW_STEP);
    windows.set(start, window);
  }
  return new Uint8Array(window, address - start, length);
}

const RUN_ARRAYS = { uint8: Uint8Array, float32: Float32Array, float64: Float64Array };

/** A stretch of a record that calling conventions treat as an array of one kind. */
interface Run {
  readonly kind: keyof typeof RUN_ARRAYS;
  readonly start: number;
  readonly end: number;
}

/** Restates a record, with its unions and bit fields, as plain arrays that go in the same registers. */
function runsOf({ size, scalars }: CRecord): Run[] {
  if (scalars === undefined) return [{ kind: "uint8", start: 0, end: size }];
  const runs: Run[] = [];
  for (let start = 0; start < size; start += 8) {
    const kinds = scalars.filter(({ offset }) => offset >= start && offset < start + 8).map(({ kind }) => kind);
    const isFloating = kinds.length > 0 && kinds.every((kind) => kind.startsWith("float"));
    const floatKind = kinds.includes("float64") ? "float64" : "float32";
    runs.push({ kind: isFloating ? floatKind : "uint8", start, end: Math.min(start + 8, size) });
  }
  return runs;
}

/** How the values of one shape cross to koffi and back. */
interface Crossing {
  readonly type: TypeObject | string;
  toKoffi(value: CValue | undefined): unknown;
  fromKoffi(value: unknown): CValue;
}

function recordCrossing(record: CRecord): Crossing {
  const koffi = requireKoffi();
  const runs = runsOf(record);
  const members = runs.map(({ kind, start, end }, index) => {
    const array = koffi.array(kind, (end - start) / RUN_ARRAYS[kind].BYTES_PER_ELEMENT, "Typed");
    return [`run${index}`, index === 0 ? [record.alignment, array] : array];
  });
  return {
    type: koffi.struct(Object.fromEntries(members)),
    toKoffi(value) {
      const arrays = runs.map(({ kind, start, end }, index) => {
        const copy = (value as Uint8Array).slice(start, end).buffer;
        return [`run${index}`, new RUN_ARRAYS[kind](copy)];
      });
      return Object.fromEntries(arrays);
    },
    fromKoffi(value) {
      const bytes = new Uint8Array(record.size);
      const arrays = value as Record<string, ArrayBufferView>;
      for (const [index, { start }] of runs.entries()) bytes.set(bytesOf(arrays[`run${index}`]), start);
      return bytes;
    },
  };
}

function crossingOf(shape: CShape | undefined): Crossing {
  if (typeof shape === "object") return recordCrossing(shape);
  return { type: shape ?? "void", toKoffi: (value) => value, fromKoffi: (value) => value as CValue };
}

interface Declaration {
  readonly type: TypeObject;
  readonly result: Crossing;
  readonly parameters: readonly Crossing[];
}

/** Koffi never frees a type, so each prototype is declared once. */
const declarations = new Map<string, Declaration>();

function declare(prototype: CPrototype): Declaration {
  const key = JSON.stringify(prototype);
  let declaration = declarations.get(key);
  if (declaration === undefined) {
    const result = crossingOf(prototype.result);
    const parameters = prototype.parameters.map(crossingOf);
    const parameterTypes = parameters.map(({ type }) => type);
    declaration = { type: requireKoffi().proto(result.type, parameterTypes), result, parameters };
    declarations.set(key, declaration);
  }
  return declaration;
}

export const nodeForeignCalls: ForeignCalls = {
  isAvailable: hasFfi,
  view,
  viewAlone,
  caller(prototype) {
    const koffi = requireKoffi();
    const { type, result, parameters } = declare(prototype);
    return (address, args) => {
      const values = args.map((value, index) => parameters[index].toKoffi(value));
      return result.fromKoffi(koffi.call(BigInt(address), type, ...values));
    };
  },
  makeCallback(prototype, body) {
    const koffi = requireKoffi();
    const { type, result, parameters } = declare(prototype);
    const relay = (...values: unknown[]): unknown =>
      result.toKoffi(body(values.map((value, index) => parameters[index].fromKoffi(value))));
    return Number(koffi.register(relay, koffi.pointer(type)));
  },
  freeCallback: (address) => requireKoffi().unregister(BigInt(address)),
  swapErrno(value) {
    const koffi = requireKoffi();
    const previous = koffi.errno();
    koffi.errno(value);
    return previous;
  },
};
