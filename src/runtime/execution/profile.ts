/** What warm code has seen: some bits for each site, the receiver of native and module attributes, and the callees. */
import type {
  AttributeKind,
  CalleeKind,
  CodeObject,
  IterableKind,
  NativeFacts,
  Observations,
  StoreKind,
  TruthKind,
  ValueKind,
} from "../../compiler/index.ts";
import { seemsToHoldFloats } from "../containers/float-lists.ts";
import {
  BoundNativeMethod,
  dictType,
  floatType,
  identityHash,
  listType,
  type NativeCallable,
  NativeFunction,
  NativeMethod,
  None,
  PyFunction,
  PyMethod,
  type PyObject,
  PyType,
  tupleType,
  typeOf,
  type Value,
} from "../core/index.ts";
import type { Link } from "./link.ts";
import type { Program } from "./program.ts";

/**
 * The first bit of each group, among the bits of a site. Operations that share a source position share a site, so
 * groups never overlap.
 */
const LEFT = 0;
const RIGHT = 9;
const OVERFLOW = 18;
const STORE = 19;
const ITERABLE = 23;
const RAISED = 29;
const FROM_END = 30;
const FLOATS = 31;
const CALLEE = 32;
const ARGUMENT = 38;
const TRUTH = 47;
const ATTRIBUTE = 64;
const WORDS_PER_SITE = 3;

/** A site that reaches more Python functions than this is left to the engine. */
const MAX_FUNCTIONS = 3;
/** A site that ran less often while it was watched is not worth the larger code. */
const MIN_CALLS_TO_WRITE_IN = 24;

const VALUE_KINDS: readonly ValueKind[] = ["int", "float", "str", "list", "tuple", "dict", "bool", "big", "other"];
// biome-ignore format: a table
const ATTRIBUTE_KINDS: readonly AttributeKind[] = [
  "own", "method", "native", "float", "entry", "classValue", "pastOwn", "pastDict", "property", "descriptor", "module", "type",
  "inherited", "nativeMember", "other",
];
const STORE_KINDS: readonly StoreKind[] = ["own", "float", "entry", "other"];
const CALLEE_KINDS: readonly CalleeKind[] = ["function", "bound", "class", "native", "boundNative", "other"];
const TRUTH_KINDS: readonly TruthKind[] = ["bool", "none", "int", "str", "list", "tuple", "dict", "object", "other"];
const ITERABLE_KINDS: readonly IterableKind[] = ["range", "list", "tuple", "str", "pairs", "other"];

/** The bit of the value's entry in `VALUE_KINDS`. */
function kindBit(value: Value): number {
  if (typeof value === "number") return 1;
  if (typeof value === "string") return 4;
  if (typeof value !== "object") return typeof value === "boolean" ? 64 : 128;
  const { type } = value;
  if (type === floatType) return 2;
  if (type === listType) return 8;
  if (type === tupleType) return 16;
  return type === dictType ? 32 : 256;
}

/** The bit of the value's entry in `TRUTH_KINDS`. */
function truthBit(value: Value): number {
  if (typeof value === "boolean") return 1;
  if (value === None) return 2;
  if (typeof value === "number") return 4;
  if (typeof value === "string") return 8;
  const type = typeOf(value);
  if (type === listType) return 16;
  if (type === tupleType) return 32;
  if (type === dictType) return 64;
  return type.isAlwaysTrue ? 128 : 256;
}

function factsOf(native: NativeCallable | PyType): NativeFacts {
  const isType = native instanceof PyType;
  const isNamed = isType || native instanceof NativeFunction;
  const builtinName = isNamed && native.moduleName === "builtins" ? native.name : undefined;
  return { builtinName, isType, hasInstanceDict: isType && native.hasInstanceDict, shortcuts: native.shortcuts ?? {} };
}

export function inheritedPrefixOf(thisClass: PyType): string {
  return `s${identityHash(thisClass)}`;
}

export class Profile implements Observations {
  /** Whether specialised code has been made from it, and whether it has seen something new since. */
  isInUse = false;
  hasChanged = false;
  /** By site. A link holds globals but no closure, so the profile keeps little alive. */
  readonly receivers: (object | undefined)[] = [];
  readonly links: (Link[] | undefined)[] = [];
  private readonly bits: Int32Array;
  private readonly callCounts: Uint8ClampedArray;

  constructor(private readonly program: Program) {
    for (const [index, { name }] of program.template.children.entries()) {
      if (name === "<genexpr>") program.child(index).warmEarly();
    }
    const siteCount = program.template.positions.length / 4;
    this.bits = new Int32Array(siteCount * WORDS_PER_SITE);
    this.callCounts = new Uint8ClampedArray(siteCount);
  }

  get code(): CodeObject | undefined {
    return this.program.codeToWriteIn;
  }

  shareWith(user: Observations): void {
    this.isInUse = true;
    this.program.addDependent((user as Profile).program);
  }

  child(index: number): Observations | undefined {
    return this.program.child(index).profile;
  }

  noteOverflow(site: number): void {
    this.note(site, OVERFLOW, 1);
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
    const kind = this.calleeKind(site, callee);
    this.note(site, CALLEE, 1 << CALLEE_KINDS.indexOf(kind));
    if (first === undefined || (kind !== "native" && kind !== "boundNative")) return;
    this.note(site, ARGUMENT, kindBit(first));
    if (seemsToHoldFloats(first)) this.noteFloats(site);
  }

  private calleeKind(site: number, callee: Value): CalleeKind {
    if (callee instanceof PyMethod) return this.noteFunction(site, callee.callable) ? "bound" : "other";
    if (this.noteFunction(site, callee)) return "function";
    if (callee instanceof BoundNativeMethod) {
      const { method } = callee;
      return method instanceof NativeMethod && this.claim(site, method) ? "boundNative" : "other";
    }
    if (callee instanceof PyType && callee.isHeapType) {
      return callee.initializer !== undefined && this.noteFunction(site, callee.initializer) ? "class" : "other";
    }
    const isNative = callee instanceof NativeFunction || callee instanceof PyType;
    return isNative && this.claim(site, callee) ? "native" : "other";
  }

  /** Returns whether it is a Python function. */
  noteFunction(site: number, callee: Value | undefined): boolean {
    if (!(callee instanceof PyFunction)) return false;
    this.callCounts[site]++;
    this.links[site] ??= [];
    const links = this.links[site];
    const link = callee.linked as Link;
    if (links.length > MAX_FUNCTIONS || links.includes(link)) return true;
    links.push(link);
    link.program.warmEarly();
    return true;
  }

  noteIterable(site: number, kind: IterableKind): void {
    this.note(site, ITERABLE, 1 << ITERABLE_KINDS.indexOf(kind));
  }

  functions(site: number): ReturnType<Observations["functions"]> {
    const links = this.links[site] ?? [];
    if (links.length > MAX_FUNCTIONS) return [];
    return links.map(({ program, hasPlainNamespaces }) => ({
      template: program.template,
      seen: hasPlainNamespaces && this.callCounts[site] >= MIN_CALLS_TO_WRITE_IN ? program.profile : undefined,
    }));
  }

  native(site: number): NativeFacts | undefined {
    const receiver = this.receivers[site] as NativeCallable | PyType | undefined;
    return receiver && factsOf(receiver);
  }

  nativeMethod(site: number, name: string): NativeFacts {
    return factsOf((this.receivers[site] as PyType).lookup(name) as NativeMethod);
  }

  inheritedPrefix(site: number): string {
    return inheritedPrefixOf(this.receivers[site] as PyType);
  }

  noteNegativeSubscript(site: number): void {
    this.note(site, FROM_END, 1);
  }

  countsFromEnd(site: number): boolean {
    return this.seen(site, FROM_END, [true]).length > 0;
  }

  noteFloats(site: number): void {
    this.note(site, FLOATS, 1);
  }

  holdsFloats(site: number): boolean {
    return this.seen(site, FLOATS, [true]).length > 0;
  }

  noteRaise(site: number): void {
    this.note(site, RAISED, 1);
  }

  raised(site: number): boolean {
    return this.seen(site, RAISED, [true]).length > 0;
  }

  overflowed(site: number): boolean {
    return this.seen(site, OVERFLOW, [true]).length > 0;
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

  truth(site: number): TruthKind[] {
    return this.seen(site, TRUTH, TRUTH_KINDS);
  }

  callee(site: number): CalleeKind[] {
    return this.seen(site, CALLEE, CALLEE_KINDS);
  }

  iterable(site: number): IterableKind[] {
    return this.seen(site, ITERABLE, ITERABLE_KINDS);
  }

  /** A site keeps its first receiver. */
  private claim(site: number, receiver: object): boolean {
    this.receivers[site] ??= receiver;
    return this.receivers[site] === receiver;
  }

  private note(site: number, firstBit: number, kinds: number): void {
    const word = site * WORDS_PER_SITE + (firstBit >> 5);
    const bits = kinds << (firstBit & 31);
    if ((this.bits[word] & bits) === bits) return;
    this.bits[word] |= bits;
    this.hasChanged = this.isInUse;
  }

  private seen<Kind>(site: number, firstBit: number, kinds: readonly Kind[]): Kind[] {
    const bits = this.bits[site * WORDS_PER_SITE + (firstBit >> 5)] >>> (firstBit & 31);
    const found: Kind[] = [];
    for (let index = 0; index < kinds.length; index++) if ((bits >>> index) & 1) found.push(kinds[index]);
    return found;
  }
}
