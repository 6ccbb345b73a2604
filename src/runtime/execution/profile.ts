/** What warm code has seen: some bits for each site, and the receiver of native and module attributes. */
import type { AttributeKind, CodeTemplate, Observations, StoreKind, ValueKind } from "../../compiler/index.ts";
import {
  dictType,
  floatType,
  listType,
  NativeFunction,
  None,
  PyFunction,
  PyMethod,
  type PyObject,
  PyType,
  tupleType,
  typeOf,
  type Value,
} from "../core/index.ts";

/**
 * The first bit of each group, among the 64 of a site. Operations that share a source position share a site, so
 * groups never overlap.
 */
const LEFT = 0;
const RIGHT = 8;
const STORE = 16;
const ITERABLE = 26;
const CALLEE = 32;
const ARGUMENT = 36;
const TRUTH = 44;
const ATTRIBUTE = 51;

const VALUE_KINDS = ["int", "float", "str", "list", "tuple", "dict", "bool", "other"] as const;
const ATTRIBUTE_KINDS = "own float entry classValue method pastDict property descriptor module type native other".split(
  " ",
) as AttributeKind[];
const STORE_KINDS = ["own", "float", "entry", "other"] as const;
const CALLEE_KINDS = ["class", "native", "other"] as const;
const TRUTH_KINDS = ["bool", "none", "int", "str", "list", "object", "other"] as const;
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

/** The bit of the value's entry in `TRUTH_KINDS`. */
function truthBit(value: Value): number {
  if (typeof value === "boolean") return 1;
  if (value === None) return 2;
  if (typeof value === "number") return 4;
  if (typeof value === "string") return 8;
  if (typeOf(value) === listType) return 16;
  return typeOf(value).isAlwaysTrue ? 32 : 64;
}

export class Profile implements Observations {
  /** Whether specialised code has been made from it, and whether it has seen something new since. */
  isInUse = false;
  hasChanged = false;
  readonly receivers = new Map<number, object>();
  private readonly bits: Int32Array;

  constructor(siteCount: number) {
    this.bits = new Int32Array(siteCount * 2);
  }

  noteOperand(site: number, operand: Value): void {
    this.note(site, LEFT, kindBit(operand));
  }

  noteOperands(site: number, left: Value, right: Value): void {
    this.note(site, LEFT, kindBit(left) | (kindBit(right) << RIGHT));
  }

  noteTruth(site: number, value: Value): void {
    this.note(site, TRUTH, truthBit(value));
  }

  noteAttribute(site: number, kind: AttributeKind, receiver?: PyObject): void {
    const fits = receiver === undefined || this.claim(site, receiver);
    this.note(site, ATTRIBUTE, 1 << ATTRIBUTE_KINDS.indexOf(fits ? kind : "other"));
  }

  noteStore(site: number, kind: StoreKind): void {
    this.note(site, STORE, 1 << STORE_KINDS.indexOf(kind));
  }

  noteCall(site: number, callee: Value, first: Value | undefined): void {
    if (callee instanceof NativeFunction && this.claim(site, callee)) {
      this.note(site, CALLEE, 2);
      if (first !== undefined) this.note(site, ARGUMENT, kindBit(first));
    } else {
      this.note(site, CALLEE, callee instanceof PyType && callee.initializer !== undefined ? 1 : 4);
    }
  }

  /** Remembers the program, not the function, so that the profile keeps no globals or closure alive. */
  noteKeywordCall(site: number, callee: Value): void {
    const target =
      callee instanceof PyMethod ? callee.callable : callee instanceof PyType ? callee.initializer : callee;
    if (target instanceof PyFunction) this.claim(site, target.linked.code.program);
    this.note(site, CALLEE, callee instanceof PyType && target !== undefined ? 1 : 4);
  }

  keywordCallee(site: number): CodeTemplate | undefined {
    return (this.receivers.get(site) as { template?: CodeTemplate } | undefined)?.template;
  }

  noteIterable(site: number, kind: (typeof ITERABLE_KINDS)[number]): void {
    this.note(site, ITERABLE, 1 << ITERABLE_KINDS.indexOf(kind));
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

  store(site: number): StoreKind[] {
    return this.seen(site, STORE, STORE_KINDS);
  }

  argument(site: number): ValueKind[] {
    return this.seen(site, ARGUMENT, VALUE_KINDS);
  }

  truth(site: number): (typeof TRUTH_KINDS)[number][] {
    return this.seen(site, TRUTH, TRUTH_KINDS);
  }

  builtinName(site: number): string | undefined {
    const receiver = this.receivers.get(site);
    const isNamed = receiver instanceof NativeFunction || receiver instanceof PyType;
    return isNamed && receiver.moduleName === "builtins" ? receiver.name : undefined;
  }

  callee(site: number): (typeof CALLEE_KINDS)[number][] {
    return this.seen(site, CALLEE, CALLEE_KINDS);
  }

  iterable(site: number): (typeof ITERABLE_KINDS)[number][] {
    return this.seen(site, ITERABLE, ITERABLE_KINDS);
  }

  /** A site keeps its first receiver. */
  private claim(site: number, receiver: object): boolean {
    const known = this.receivers.get(site);
    if (known === undefined) this.receivers.set(site, receiver);
    return known === undefined || known === receiver;
  }

  private note(site: number, firstBit: number, kinds: number): void {
    const word = site * 2 + (firstBit >> 5);
    const bits = kinds << (firstBit & 31);
    if ((this.bits[word] & bits) === bits) return;
    this.bits[word] |= bits;
    this.hasChanged = this.isInUse;
  }

  private seen<Kind>(site: number, firstBit: number, kinds: readonly Kind[]): Kind[] {
    const bits = this.bits[site * 2 + (firstBit >> 5)] >>> (firstBit & 31);
    return kinds.filter((_, index) => (bits >>> index) & 1);
  }
}
