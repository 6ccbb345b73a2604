/** Values as JSON, on their way to or from a worker. Data is copied, cycles included; anything else is a reference. */
import { stringFromUnits } from "../../codecs/index.ts";
import { LimitError, PythonError } from "../errors.ts";
import {
  bytesOfView,
  isArrayBuffer,
  isBytes,
  isDate,
  isMap,
  isPlainObject,
  isSet,
  isTypedArray,
  itemFormatOf,
  typedArrayFrom,
} from "../kinds.ts";
import { Float, Keywords } from "../markers.ts";
import { hasProtocol } from "../protocols.ts";
import { isProxy } from "../proxies.ts";
import type { PythonValue } from "../types.ts";
import { protocolCallsOf } from "./remote-protocols.ts";

/** A primitive that JSON keeps, or a tag and its parts. */
export type Wire = null | boolean | number | string | [string, ...Wire[]];

/** What differs between the two sides: how they pass what cannot be copied. */
export interface References {
  /** The form of something that came from the other side, if the value is such. */
  returned(value: object): Wire | undefined;
  lend(value: object): Wire;
  borrow(tag: string, parts: PythonValue[]): unknown;
  /** Makes a stand-in iterable or disposable. */
  withProtocols(standIn: object, calls: PythonValue): object;
}

/** A value that cannot cross. */
export class Refusal extends TypeError {
  /** The keys and indices that lead to it. */
  readonly path: unknown[] = [];

  /** Names the value in the message. `root` is what the path starts from, or "" if it starts with a name. */
  locate(root: string): this {
    const step = (key: unknown): string => {
      if (typeof key !== "string") return `[${typeof key === "object" ? "..." : String(key)}]`;
      return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
    };
    this.message = `${`${root}${this.path.map(step).join("")}`.replace(/^\./, "")}: ${this.message}`;
    return this;
  }
}

/** A value that has been encoded ahead of the message that holds it. */
export class Encoded {
  readonly wire: Wire;

  constructor(value: unknown, references: References) {
    this.wire = encode(value, references);
  }
}

function toBase64(bytes: Uint8Array): string {
  return btoa(stringFromUnits(bytes, 0, bytes.length));
}

export function encode(root: unknown, references: References): Wire {
  const seen = new Map<object, number>();

  /** With `isKeyed`, the items are keys and values by turns. */
  function container(value: object, tag: string, items: unknown[], isKeyed = false): Wire {
    seen.set(value, seen.size);
    const wire: Wire = [tag];
    try {
      for (const item of items) wire.push(visit(item));
    } catch (thrown) {
      const index = wire.length - 1;
      if (thrown instanceof Refusal) thrown.path.unshift(isKeyed ? items[index - (index % 2)] : index);
      throw thrown;
    }
    return wire;
  }

  function visitData(value: object): Wire | undefined {
    if (Array.isArray(value)) return container(value, "array", value);
    if (isPlainObject(value))
      return withProtocols(value, container(value, "object", Object.entries(value).flat(), true));
    if (isBytes(value)) return ["bytes", toBase64(value)];
    if (isArrayBuffer(value)) return ["bytes", toBase64(new Uint8Array(value))];
    if (isTypedArray(value)) return ["typed", toBase64(bytesOfView(value)), itemFormatOf(value)];
    if (isDate(value)) return ["date", visit(value.getTime())];
    if (isSet(value)) return container(value, "set", [...value]);
    return isMap(value) ? container(value, "map", [...value].flat(), true) : undefined;
  }

  function withProtocols(value: object, wire: Wire): Wire {
    return hasProtocol(value) ? ["protocols", wire, visit(protocolCallsOf(value))] : wire;
  }

  function visitObject(value: object): Wire {
    if (seen.has(value)) return ["seen", seen.get(value) as number];
    if (typeof value === "function" || isProxy(value) || value === globalThis) return references.lend(value);
    if (value instanceof Encoded) return ["encoded", value.wire];
    if (value instanceof Float) return ["float", visit(value.value)];
    if (value instanceof Keywords) return ["keywords", visit(value.values)];
    return visitData(value) ?? withProtocols(value, references.lend(value));
  }

  function visit(value: unknown): Wire {
    if (value === null || typeof value === "boolean" || typeof value === "string") return value;
    if (value === undefined) return ["undefined"];
    if (Object.is(value, -0)) return ["number", "-0"];
    if (typeof value === "number") return Number.isFinite(value) ? value : ["number", String(value)];
    if (typeof value === "bigint") return ["bigint", value < 0n, (value < 0n ? -value : value).toString(16)];
    if (typeof value === "symbol") throw new Refusal("a JavaScript symbol cannot enter Python");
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
      case "typed":
        return typedArrayFrom(parts[1] as string, bytesFromBase64(parts[0] as string));
      case "date":
        return new Date(visit(parts[0]));
      case "protocols":
        return references.withProtocols(visit(parts[0]), visit(parts[1]));
      case "encoded":
        return decode(parts[0], references);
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
  if (limit !== undefined) return new LimitError(limit, message, { traceback });
  if (type !== undefined) return new PythonError(type, message, { ...options, traceback });
  const standard = [TypeError, RangeError].find((kind) => kind.name === name);
  return Object.assign(new (standard ?? Error)(message, options), { name }, code && { code });
}
