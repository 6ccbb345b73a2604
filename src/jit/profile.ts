/** What the instructions of warm code meet. The interpreter keeps no record itself: a watched instruction's handler is wrapped. */
import { Binary, CodeFlags, Op } from "../bytecode/opcodes.ts";
import {
  type Frame,
  type Handler,
  type Instruction,
  type Link,
  leadingComparisonName,
  leadingMethodName,
  type Routine,
  tiering,
} from "../interpreter/index.ts";
import { type Form, Own } from "../interpreter/signals.ts";
import { Access } from "../runtime/core/access.ts";
import {
  constructionOf,
  ListIterator,
  moduleType,
  NativeCallable,
  objectType,
  PyFunction,
  PyInstance,
  PyMethod,
  PyStr,
  type PyTuple,
  PyType,
  seemsToHoldFloats,
  typeOf,
  type Value,
} from "../runtime/index.ts";
import { type Receiver, receiverOf } from "./receivers.ts";

/** A site that meets more kinds than this is left general. */
const MAX_KINDS = 4;
/** Several shapes often share one inline case. */
const MAX_RECEIVERS = 8;
const SAMPLES = 16;
const RARE_RUNS = 12;
/** In bytes. Larger functions are not inlined, so a call is no reason to watch them. */
const MAX_INLINED_SIZE = 1200;

/** A Python function that a site has called. Closures of one `def` count as one. */
export interface Target {
  readonly link: Link;
  readonly defaults: PyTuple | undefined;
  readonly isBound: boolean;
}

/** A few distinct things, or the knowledge that there were more. */
export class Kinds<T> {
  items: T[] = [];
  hasOverflowed = false;

  constructor(private readonly limit = MAX_KINDS) {}

  add(item: T): void {
    if (this.items.includes(item)) return;
    if (this.items.length < this.limit) this.items.push(item);
    else this.hasOverflowed = true;
  }

  has(item: T): boolean {
    return this.items.includes(item);
  }
}

/** `int` and `str` stand only for JavaScript's numbers and strings, and `object` for all that has no inline case. */
export function kindOf(value: Value): PyType {
  const type = typeOf(value);
  return typeof value === "bigint" || value instanceof PyStr || type.isHeapType ? objectType : type;
}

/** The kind, if it says what the value's type is and always will be. A module can be given another class. */
export function exactKindOf(value: Value): PyType | undefined {
  const kind = kindOf(value);
  return kind === objectType || kind === moduleType ? undefined : kind;
}

export class SiteProfile {
  samplesLeft = SAMPLES;
  runs = 0;
  /** The kinds of the inputs; for a call, of its first arguments. */
  readonly inputs = [new Kinds<PyType>(), new Kinds<PyType>(), new Kinds<PyType>()];
  /** The objects whose attribute or special method has been used; for a call, its first arguments. */
  readonly receivers = new Kinds<Receiver>(MAX_RECEIVERS);
  /** What has been called: a `Target`, a built-in, a class, or `undefined` for anything else. */
  readonly callees = new Kinds<Target | NativeCallable | PyType | undefined>();
  /** Whether a call has had a `self`, and whether it has had none. */
  readonly selves = new Kinds<boolean>();
  sawFloatList = false;
  sawNegativeIndex = false;
  /** How many compilations have had to leave at this site, and the last that did. */
  failures = 0;
  lastFailure: object | undefined = undefined;

  constructor(
    readonly handler: Handler,
    readonly form: Form,
  ) {}

  /** Whether it has hardly run while the code around it has become hot. */
  get isRare(): boolean {
    return this.runs < RARE_RUNS && !tiering.isEager;
  }
}

export class Profile {
  readonly sites = new Map<Instruction, SiteProfile>();

  constructor(routine: Routine) {
    for (const first of routine.blocks.values()) this.watchBlock(first);
  }

  watchBlock(first: Instruction): void {
    for (let site = first; site.opcode !== Own.BLOCK && !this.sites.has(site); site = site.next) {
      this.sites.set(site, new SiteProfile(site.run, site.form));
      this.watch(site);
    }
  }

  watchAll(): void {
    for (const site of this.sites.keys()) this.watch(site);
  }

  /** Takes more samples of an instruction. */
  watch(site: Instruction): void {
    const profile = this.sites.get(site);
    if (profile === undefined) return;
    profile.samplesLeft = SAMPLES;
    site.divertTo(observe);
  }
}

export function profileOf(routine: Routine): Profile {
  routine.profile ??= new Profile(routine);
  return routine.profile as Profile;
}

function observe(this: Instruction, slots: Value[], frame: Frame): ReturnType<Handler> {
  const profile = (frame.linked.routine.profile as Profile).sites.get(this) as SiteProfile;
  if (--profile.samplesLeft <= 0) {
    this.run = profile.handler;
    this.form = profile.form;
  }
  profile.runs++;
  record(this, profile, slots, frame);
  return profile.handler.call(this, slots, frame);
}

function record(site: Instruction, profile: SiteProfile, slots: Value[], { linked }: Frame): void {
  const { opcode, name, arg } = site;
  if (opcode === Own.MOVE || opcode === Op.RETURN_VALUE || opcode === Op.RESUME) return;
  const isCall = opcode === Op.CALL || opcode === Op.CALL_KW;
  const registers = isCall ? site.operands : [site.a, site.b, site.c];
  for (let index = 0; index < registers.length && index < profile.inputs.length; index++) {
    if (slots[registers[index]] !== undefined) profile.inputs[index].add(kindOf(slots[registers[index]]));
  }
  const a = slots[site.a];
  const b = slots[site.b];
  if (isCall) {
    profile.selves.add(b !== undefined);
    if (a instanceof NativeCallable && registers.length > 0) profile.receivers.add(receiverOf(slots[registers[0]]));
    profile.callees.add(calleeOf(profile, a));
  } else if (opcode === Op.LOAD_ATTR || opcode === Own.LOAD_METHOD) {
    recordAttribute(profile, a, name, Access.PROPERTY);
  } else if (opcode === Op.STORE_ATTR) {
    profile.receivers.add(receiverOf(b));
  } else if (opcode === Op.LOAD_NAME || opcode === Op.STORE_NAME || opcode === Op.STORE_GLOBAL) {
    // From now on it notes whether it changes.
    linked.globals.bindingOf(name);
  } else if (opcode === Op.BINARY_OP && arg === Binary.SUBSCRIPT) {
    recordSubscript(profile, a, b, "__getitem__");
  } else if (opcode === Op.STORE_SUBSCR) {
    recordSubscript(profile, b, slots[site.c], "__setitem__");
  } else if (opcode === Op.BINARY_OP) {
    // An in-place method could be added later, and no rule of this one would say so.
    if (arg < Binary.INPLACE) recordMethod(profile, a, leadingMethodName(arg, a, b));
  } else if (opcode === Op.COMPARE_OP) {
    recordMethod(profile, a, leadingComparisonName(arg, a, b));
  } else if (opcode === Op.FOR_ITER || opcode === Op.UNPACK_SEQUENCE) {
    profile.sawFloatList ||= seemsToHoldFloats(a instanceof ListIterator ? (a.list ?? a) : a);
  }
}

/** A function that the attribute leads to by `called` may be inlined, and so is watched too. */
function recordAttribute({ receivers }: SiteProfile, object: Value, name: string, called: Access): void {
  const receiver = receiverOf(object);
  if (receivers.has(receiver)) return;
  receivers.add(receiver);
  const rule = receiver.loadRule(name);
  if (rule.access === called) watchCallee(rule.value);
}

function recordSubscript(profile: SiteProfile, container: Value, key: Value, method: string): void {
  profile.sawFloatList ||= seemsToHoldFloats(container);
  profile.sawNegativeIndex ||= typeof key === "number" && key < 0;
  recordMethod(profile, container, method);
}

function recordMethod(profile: SiteProfile, object: Value, name: string | undefined): void {
  if (object instanceof PyInstance && name !== undefined) recordAttribute(profile, object, name, Access.METHOD);
}

export function calleeOf({ callees }: SiteProfile, callee: Value): Target | NativeCallable | PyType | undefined {
  if (callee instanceof PyType && callee.isHeapType) watchCallee(constructionOf(callee)?.init);
  if (callee instanceof NativeCallable || callee instanceof PyType) return callee;
  const isBound = callee instanceof PyMethod;
  const inner = isBound ? callee.callable : callee;
  if (!(inner instanceof PyFunction)) return undefined;
  watchCallee(inner);
  const link = inner.linked as Link;
  const known = callees.items.find((other) => isTarget(other) && other.link === link && other.isBound === isBound);
  return known ?? { link, defaults: inner.defaults, isBound };
}

export function isTarget(callee: Target | NativeCallable | PyType | undefined): callee is Target {
  return callee !== undefined && !(callee instanceof NativeCallable) && !(callee instanceof PyType);
}

export function mayInline({ code, routine }: Link): boolean {
  return routine !== undefined && !(code.flags & CodeFlags.RESUMABLE) && routine.body.bytes.length <= MAX_INLINED_SIZE;
}

function watchCallee(callee: Value | undefined): void {
  if (callee instanceof PyFunction && mayInline(callee.linked as Link)) profileOf((callee.linked as Link).routine);
}
