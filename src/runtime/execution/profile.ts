/** What warm code has seen: one word of bits for each site, and the receiver of native and module attributes. */
import type { AttributeKind, Observations, ValueKind } from "../../compiler/index.ts";
import { dictType, floatType, listType, type PyObject, tupleType, type Value } from "../core/index.ts";

/** The first bit of each group. Operations that share a source position share a site, so groups never overlap. */
const LEFT = 0;
const RIGHT = 8;
const ATTRIBUTE = 16;
const STORE = 24;
const CALLEE = 26;
const ITERABLE = 28;

const VALUE_KINDS = ["int", "float", "str", "list", "tuple", "dict", "bool", "other"] as const;
const ATTRIBUTE_KINDS = ["own", "classValue", "method", "property", "module", "type", "native", "other"] as const;
const STORE_KINDS = ["own", "other"] as const;
const CALLEE_KINDS = ["class", "other"] as const;
const ITERABLE_KINDS = ["range", "list", "tuple", "other"] as const;

/** The bit of the value's entry in `VALUE_KINDS`. */
function kindBit(value: Value): number {
  if (typeof value === "number") return 1;
  if (typeof value === "string") return 4;
  if (typeof value !== "object") return typeof value === "boolean" ? 64 : 128;
  const { type } = value;
  if (type === floatType) return 2;
  if (type === listType) return 8;
  if (type === tupleType) return 16;
  return type === dictType ? 32 : 128;
}

export class Profile implements Observations {
  /** Whether specialised code has been made from it, and whether it has seen something new since. */
  isInUse = false;
  hasChanged = false;
  readonly receivers = new Map<number, PyObject>();
  private readonly bits: Int32Array;

  constructor(siteCount: number) {
    this.bits = new Int32Array(siteCount);
  }

  noteOperand(site: number, operand: Value): void {
    this.note(site, kindBit(operand) << LEFT);
  }

  noteOperands(site: number, left: Value, right: Value): void {
    this.note(site, (kindBit(left) << LEFT) | (kindBit(right) << RIGHT));
  }

  /** A site keeps one receiver; any other makes it generic. */
  noteAttribute(site: number, kind: AttributeKind, receiver?: PyObject): void {
    if (receiver !== undefined && !this.receivers.has(site)) this.receivers.set(site, receiver);
    const fits = receiver === undefined || this.receivers.get(site) === receiver;
    this.note(site, 1 << (ATTRIBUTE + ATTRIBUTE_KINDS.indexOf(fits ? kind : "other")));
  }

  noteStore(site: number, isOwn: boolean): void {
    this.note(site, (isOwn ? 1 : 2) << STORE);
  }

  noteCallee(site: number, isClass: boolean): void {
    this.note(site, (isClass ? 1 : 2) << CALLEE);
  }

  noteIterable(site: number, kind: (typeof ITERABLE_KINDS)[number]): void {
    this.note(site, 1 << (ITERABLE + ITERABLE_KINDS.indexOf(kind)));
  }

  left(site: number): ValueKind[] {
    return this.seen(site, LEFT, VALUE_KINDS);
  }

  right(site: number): ValueKind[] {
    return this.seen(site, RIGHT, VALUE_KINDS);
  }

  attribute(site: number): AttributeKind[] {
    return this.seen(site, ATTRIBUTE, ATTRIBUTE_KINDS);
  }

  store(site: number): ("own" | "other")[] {
    return this.seen(site, STORE, STORE_KINDS);
  }

  callee(site: number): ("class" | "other")[] {
    return this.seen(site, CALLEE, CALLEE_KINDS);
  }

  iterable(site: number): (typeof ITERABLE_KINDS)[number][] {
    return this.seen(site, ITERABLE, ITERABLE_KINDS);
  }

  private note(site: number, bits: number): void {
    if ((this.bits[site] & bits) === bits) return;
    this.bits[site] |= bits;
    this.hasChanged = this.isInUse;
  }

  private seen<Kind>(site: number, firstBit: number, kinds: readonly Kind[]): Kind[] {
    return kinds.filter((_, index) => (this.bits[site] >>> (firstBit + index)) & 1);
  }
}
