/** Values as JSON, on their way to or from a worker. Data is copied, cycles included; anything else is a reference. */
import { stringFromUnits } from "../../codecs/index.ts";
import { LimitError, PythonError } from "../errors.ts";
import { Float, Keywords } from "../markers.ts";
import { isProxy } from "../proxies.ts";
import { isPlainObject } from "../to-python.ts";
import type { PythonValue } from "../types.ts";

/** A primitive that JSON keeps, or a tag and its parts. */
export type Wire = null | boolean | number | string | [string, ...Wire[]];

/** What differs between the two sides: how they pass what cannot be copied. */
export interface References {
  /** The form of something that came from the other side, if the value is such. */
  returned(value: object): Wire | undefined;
  lend(value: object): Wire;
  borrow(tag: string, parts: PythonValue[]): unknown;
}

export function encode(root: unknown, references: References): Wire {
  const seen = new Map<object, number>();

  function container(value: object, tag: string, items: unknown[]): Wire {
    seen.set(value, seen.size);
    return [tag, ...Array.from(items, visit)];
  }

  function visitObject(value: object): Wire {
    if (seen.has(value)) return ["seen", seen.get(value) as number];
    if (isProxy(value) || value === globalThis) return references.lend(value);
    if (value instanceof Uint8Array) return ["bytes", btoa(stringFromUnits(value, 0, value.length))];
    if (value instanceof ArrayBuffer) return visitObject(new Uint8Array(value));
    if (value instanceof Float) return ["float", visit(value.value)];
    if (value instanceof Keywords) return ["keywords", visit(value.values)];
    if (Array.isArray(value)) return container(value, "array", value);
    if (value instanceof Set) return container(value, "set", [...value]);
    if (value instanceof Map) return container(value, "map", [...value].flat());
    return isPlainObject(value) ? container(value, "object", Object.entries(value).flat()) : references.lend(value);
  }

  function visit(value: unknown): Wire {
    if (value === null || typeof value === "boolean" || typeof value === "string") return value;
    if (value === undefined) return ["undefined"];
    if (Object.is(value, -0)) return ["number", "-0"];
    if (typeof value === "number") return Number.isFinite(value) ? value : ["number", String(value)];
    if (typeof value === "bigint") return ["bigint", value < 0n, (value < 0n ? -value : value).toString(16)];
    if (typeof value === "symbol") throw new TypeError("a JavaScript symbol cannot enter Python");
    return references.returned(value) ?? visitObject(value);
  }

  return visit(root);
}

function bytesFromBase64(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** Defining, unlike assigning, treats `__proto__` as any other key. */
function defineKey(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

export function decode(root: Wire, references: References): PythonValue {
  const seen: object[] = [];

  function fill<T extends object>(target: T, parts: Wire[], add: (target: T, item: unknown) => void): T {
    seen.push(target);
    for (const part of parts) add(target, visit(part));
    return target;
  }

  function fillPairs<T extends object>(
    target: T,
    parts: Wire[],
    add: (target: T, key: PythonValue, item: unknown) => void,
  ): T {
    seen.push(target);
    for (let index = 0; index < parts.length; index += 2) add(target, visit(parts[index]), visit(parts[index + 1]));
    return target;
  }

  function visit(wire: Wire): PythonValue {
    if (!Array.isArray(wire)) return wire;
    const [tag, ...parts] = wire;
    switch (tag) {
      case "undefined":
        return undefined;
      case "number":
        return Number(parts[0]);
      case "bigint":
        return BigInt(`0x${parts[1]}`) * (parts[0] ? -1n : 1n);
      case "bytes":
        return bytesFromBase64(parts[0] as string);
      case "float":
        return new Float(visit(parts[0]));
      case "keywords":
        return new Keywords(visit(parts[0]));
      case "seen":
        return seen[parts[0] as number];
      case "array":
        return fill<unknown[]>([], parts, (array, item) => array.push(item));
      case "set":
        return fill(new Set(), parts, (set, item) => set.add(item));
      case "map":
        return fillPairs(new Map(), parts, (map, key, item) => map.set(key, item));
      case "object":
        return fillPairs({}, parts, defineKey);
      default:
        return references.borrow(tag, parts);
    }
  }

  return visit(root);
}

/** What is needed to make an error again, but for its cause. */
export function describeError(error: Error): string {
  const { name, message, type, traceback, limit, code } = error as LimitError & { code?: unknown };
  const details = error instanceof PythonError ? { type, traceback, limit } : {};
  return JSON.stringify({ name, message, code: typeof code === "string" ? code : undefined, ...details });
}

export function rebuildError(description: string, options?: ErrorOptions): Error {
  const { name, message, type, traceback, limit, code } = JSON.parse(description);
  if (limit !== undefined) return new LimitError(limit, message);
  if (type !== undefined) return new PythonError(type, message, { ...options, traceback });
  const standard = [TypeError, RangeError].find((kind) => kind.name === name);
  return Object.assign(new (standard ?? Error)(message, options), { name }, code && { code });
}
