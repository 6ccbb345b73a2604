/** The callables and descriptors that declarations produce. `functions/` gives them their Python attributes. */
import { isInstance, typeName, typeOf } from "./builtin-types.ts";
import { lacksConstructor } from "./construct.ts";
import { typeError } from "./errors.ts";
import { buildEntries, planParameters } from "./native-entries.ts";
import { arg, type Converter } from "./parameters.ts";
import type { Shortcuts } from "./shortcuts.ts";
import { parseSignature, type Signature, takesKeywords } from "./signature.ts";
import type { SlotName } from "./slots.ts";
import {
  type CallPlan,
  entryForAnyCount,
  entryForCount,
  entryForShape,
  type PositionalEntry,
  type ReceiverCheck,
  type VectorEntry,
} from "./tailored-entries.ts";
import { PyType } from "./type.ts";
import { callWithFirst, type KeywordNames, NO_KEYWORDS, None, PyObject, type Value } from "./values.ts";

export interface Declaration {
  /** `name(parameters)`, then perhaps ` -- ` and the docstring. */
  readonly signature: string;
  readonly converters: readonly Converter<unknown>[];
  readonly body: (...args: never[]) => Value | void;
}

const DOC_MARK = " -- ";

/** Writing an entry costs about as much as this many general calls lose. */
const CALLS_BEFORE_TAILORING = 1000;
const MAX_TAILORED_SHAPES = 4;
const MAX_TAILORED_LENGTH = 16;

export abstract class NativeCallable extends PyObject {
  readonly name: string;
  override call: PositionalEntry = callUnprepared;
  override callVector: VectorEntry = callVectorUnprepared;
  shortcuts: Shortcuts | undefined = undefined;
  /** By the number of arguments. */
  private directEntries: (PositionalEntry | undefined)[] | undefined = undefined;

  constructor(
    readonly declaration: Declaration,
    readonly owner: PyType | undefined,
  ) {
    super();
    this.name = declaration.signature.slice(0, declaration.signature.indexOf("("));
  }

  get qualifiedName(): string {
    return this.owner ? `${this.owner.qualifiedName}.${this.name}` : this.name;
  }

  get parameterText(): string {
    return this.declaration.signature.split(DOC_MARK, 1)[0].slice(this.name.length + 1, -1);
  }

  get doc(): string | undefined {
    const start = this.declaration.signature.indexOf(DOC_MARK);
    return start < 0 ? undefined : this.declaration.signature.slice(start + DOC_MARK.length);
  }

  prepare(): void {
    const plan = this.plan();
    const { call, callVector } = buildEntries(plan);
    let calls = 0;
    this.call = (...args) => {
      if (++calls === CALLS_BEFORE_TAILORING) this.call = entryForAnyCount(plan, call);
      return call(...args);
    };
    let vectorCalls = 0;
    let shapes = 0;
    this.callVector = (args, names) => {
      if (
        ++vectorCalls >= CALLS_BEFORE_TAILORING &&
        shapes < MAX_TAILORED_SHAPES &&
        args.length <= MAX_TAILORED_LENGTH
      ) {
        vectorCalls = 0;
        shapes++;
        this.callVector = entryForShape(plan, args.length, names, this.callVector);
      }
      return callVector(args, names);
    };
  }

  /**
   * The quickest way in for a call with so many arguments, whose receiver, if any, is known to be right: the bare
   * body, when there is nothing to convert or fill in. Its result may be `undefined` for `None`.
   */
  directEntry(count: number): (...args: Value[]) => Value | undefined {
    this.directEntries ??= [];
    this.directEntries[count] ??= this.buildDirectEntry(count);
    return this.directEntries[count];
  }

  private buildDirectEntry(count: number): PositionalEntry {
    const plan = this.plan();
    const { signature, parameters, body, receiver } = plan;
    const given = receiver ? count - 1 : count;
    const fits = given === signature.maxPositional && !signature.hasRest && !signature.hasRestKeywords;
    const isBare = parameters?.length === given && parameters.every(({ convert }) => convert === arg.any);
    if (fits && isBare && !(this instanceof NativeConstructor)) return body as PositionalEntry;
    const trusting = receiver && !(this instanceof NativeConstructor) ? { ...plan, receiver: trustReceiver } : plan;
    return entryForCount(trusting, count) ?? buildEntries(plan).call;
  }

  private plan(): CallPlan {
    const { converters, body } = this.declaration;
    const signature = parseSignature(this.parameterText, this.naming());
    const parameters = planParameters(signature, converters);
    return { signature, parameters, body: body as () => Value, receiver: this.receiverCheck() };
  }

  protected naming(): Pick<Signature, "name" | "qualifiedName" | "style"> {
    return { name: this.name, qualifiedName: this.qualifiedName, style: "function" };
  }

  protected abstract receiverCheck(): ReceiverCheck | undefined;
}

function trustReceiver(receiver: Value | undefined): Value {
  return receiver as Value;
}

function callUnprepared(this: NativeCallable, ...args: Value[]): Value {
  return this.callVector(args, NO_KEYWORDS);
}

function callVectorUnprepared(this: NativeCallable, args: Value[], names: KeywordNames): Value {
  this.prepare();
  return this.callVector(args, names);
}

/** A module's function, or a type's static method. */
export class NativeFunction extends NativeCallable {
  /** `__self__` and `__module__`. */
  self: Value = None;
  moduleName: Value = None;

  protected override naming(): Pick<Signature, "name" | "qualifiedName" | "style"> {
    const isInModule = typeof this.moduleName === "string" && this.moduleName !== "builtins";
    const qualifiedName = isInModule ? `${this.moduleName}.${this.name}` : this.qualifiedName;
    return { name: this.name, qualifiedName, style: "function" };
  }

  protected override receiverCheck(): ReceiverCheck | undefined {
    return undefined;
  }
}

/** A native `__new__`. */
export class NativeConstructor extends NativeFunction {
  declare readonly owner: PyType;

  protected override naming(): Pick<Signature, "name" | "qualifiedName" | "style"> {
    return { name: this.owner.name, qualifiedName: this.owner.name, style: "constructor" };
  }

  protected override receiverCheck(): ReceiverCheck {
    const owner = this.owner;
    return (type) => (type === owner ? type : this.checkSubtype(type));
  }

  /** A `__new__` that takes no keywords lets them by when a subclass has its own `__init__` to take them. */
  override prepare(): void {
    super.prepare();
    const { callVector, owner } = this;
    if (this.declaration.converters === arg.vector || takesKeywords(parseSignature(this.parameterText, this.naming())))
      return;
    this.callVector = (args, names) => {
      const type = args[0];
      const areForInit =
        names.length > 0 && type instanceof PyType && type.lookup("__init__") !== owner.lookup("__init__");
      return areForInit ? callVector(args.slice(0, -names.length), NO_KEYWORDS) : callVector(args, names);
    };
  }

  private checkSubtype(given: Value | undefined): Value {
    if (given === undefined) throw typeError(`${this.callName}(): not enough arguments`);
    if (!(given instanceof PyType)) throw typeError(`${this.callName}(X): X is not a type object (${typeName(given)})`);
    const name = given.displayName;
    if (!given.isSubtypeOf(this.owner)) {
      throw typeError(`${this.callName}(${name}): ${name} is not a subtype of ${this.owner.displayName}`);
    }
    let native = given;
    while (native.isHeapType && native.base) native = native.base;
    if (native === this.owner && native.isSubclassable) return given;
    if (lacksConstructor(native)) throw typeError(`cannot create '${name}' instances`);
    if (native.layout !== this.owner.layout || (!native.isSubclassable && native.lookup("__new__") !== this)) {
      throw typeError(`${this.callName}(${name}) is not safe, use ${native.displayName}.__new__()`);
    }
    return given;
  }

  private get callName(): string {
    return `${this.owner.displayName}.__new__`;
  }
}

export class NativeMethod extends NativeCallable {
  declare readonly owner: PyType;

  protected override receiverCheck(): ReceiverCheck {
    const owner = this.owner;
    return (self) => (self !== undefined && typeOf(self) === owner ? self : this.checkSelf(self));
  }

  checkSelf(self: Value | undefined): Value {
    if (self === undefined) throw typeError(`unbound method ${this.qualifiedName}() needs an argument`);
    return checkDescriptorOwner(this.name, this.owner, self);
  }
}

export function checkDescriptorOwner(name: string, owner: PyType, instance: Value): Value {
  if (isInstance(instance, owner)) return instance;
  const given = typeName(instance);
  throw typeError(`descriptor '${name}' for '${owner.displayName}' objects doesn't apply to a '${given}' object`);
}

/** A special method of a native type. `slot` is absent for `__init__`. */
export class SlotWrapper extends NativeMethod {
  constructor(
    declaration: Declaration,
    owner: PyType,
    readonly slot: SlotName | undefined,
  ) {
    super(declaration, owner);
  }

  protected override naming(): Pick<Signature, "name" | "qualifiedName" | "style"> {
    if (this.slot === undefined) return { name: this.owner.name, qualifiedName: this.owner.name, style: "constructor" };
    return { name: this.name, qualifiedName: this.name, style: "slot" };
  }

  override checkSelf(self: Value | undefined): Value {
    const subject = `descriptor '${this.name}'`;
    const owner = this.owner.displayName;
    if (self === undefined) throw typeError(`${subject} of '${owner}' object needs an argument`);
    if (isInstance(self, this.owner)) return self;
    throw typeError(`${subject} requires a '${owner}' object but received a '${typeName(self)}'`);
  }
}

export class NativeClassMethod extends NativeCallable {
  declare readonly owner: PyType;

  protected override receiverCheck(): ReceiverCheck {
    return (type) => this.checkClass(type);
  }

  checkClass(type: Value | undefined): Value {
    const subject = `descriptor '${this.name}'`;
    const owner = this.owner.displayName;
    if (type === undefined) throw typeError(`${subject} of '${owner}' object needs an argument`);
    if (!(type instanceof PyType))
      throw typeError(`${subject} for type '${owner}' needs a type, not a '${typeName(type)}' as arg 2`);
    if (type.isSubtypeOf(this.owner)) return type;
    throw typeError(`${subject} requires a subtype of '${owner}' but received '${type.displayName}'`);
  }
}

export class BoundNativeMethod extends PyObject {
  constructor(
    readonly method: NativeCallable,
    readonly self: Value,
  ) {
    super();
  }

  override call(...args: Value[]): Value {
    // Not through `callWithFirst`, where the engine sees every kind of callee.
    const { method, self } = this;
    if (args.length > 2) return callWithFirst(method, self, args);
    if (args.length === 0) return method.call(self);
    return args.length === 1 ? method.call(self, args[0]) : method.call(self, args[0], args[1]);
  }

  override callVector(args: Value[], names: KeywordNames): Value {
    return this.method.callVector([this.self, ...args], names);
  }
}

export class BoundSlotWrapper extends BoundNativeMethod {}

export interface Accessors<Self> {
  /** `undefined` reports that the attribute is not set. */
  readonly get: (self: Self) => Value | undefined;
  readonly set?: (self: Self, value: Value) => void;
  readonly delete?: (self: Self) => void;
  readonly doc?: string;
}

export class GetSetDescriptor extends PyObject {
  constructor(
    readonly name: string,
    readonly owner: PyType,
    readonly accessors: Accessors<Value>,
  ) {
    super();
  }
}

/** What CPython exposes as a plain field: it differs from a getter in its type and its messages. */
export class MemberDescriptor extends GetSetDescriptor {
  /** For one of `__slots__`: its place among those of the class and its bases. Otherwise -1. */
  slotIndex = -1;
}
