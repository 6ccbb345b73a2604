import { typeOf } from "./builtin-types.ts";
import { constructorEntry } from "./construct.ts";
import { PyDict } from "./dict.ts";
import { typeError } from "./errors.ts";
import type { Shortcuts } from "./shortcuts.ts";
import type { SlotTable } from "./slots.ts";
import { type KeywordNames, PyObject, type PyTuple, type Value } from "./values.ts";

/** The JavaScript class that gives instances their native fields. */
export type Layout<T extends PyObject = PyObject> = abstract new (...args: never[]) => T;

/** A weak reference; see `lifetimes/weak-handle.ts`. */
export interface TypeReference {
  get(): PyType | undefined;
}

/** What a name means for the instances of one type. */
export interface ClassAttribute {
  /** The first value along the MRO. */
  readonly value: Value | undefined;
  /** The property under which an instance holds its own attribute of this name. */
  readonly key: string;
  readonly get: SlotTable["descriptorGet"];
  /** Whether the value takes stores, and so wins over the instance's own attribute. */
  readonly isData: boolean;
  /** Whether some instance has been given an attribute of this name. */
  hasBeenSet: boolean;
}

/** Bounds the cache of a shared type, which `getattr` with ever new names would otherwise grow for good. */
const MAX_CACHED_NAMES = 4096;

export class PyType extends PyObject {
  qualifiedName: string;
  bases: PyType[];
  mro: PyType[];
  slots: SlotTable;

  /** The module of a native type. A class keeps its own in `__module__`. */
  moduleName = "builtins";
  /** A class made at run time, which belongs to one interpreter and can be changed. */
  isHeapType = false;
  isSubclassable = false;
  hasInstanceDict: boolean;
  isWeakReferenceable: boolean;
  /** Whether instances have fields beyond their base's, which rules out mixing with another such type. */
  addsFields: boolean;
  isAbstract = false;
  /** Which kind of `match` pattern the instances fit. */
  collectionKind: "sequence" | "mapping" | undefined;
  /** Whether `case Type(x)` binds the subject itself. */
  matchesSelf: boolean;
  /** The names in `__slots__`, the bases' included. */
  slotNames: readonly string[] = [];
  textSignature: string | undefined = undefined;
  nativeDoc: string | undefined = undefined;

  /** The slots that a native type declares itself. */
  ownSlots: Partial<SlotTable> | undefined = undefined;
  /** Fills a native type's dict on first use, which keeps that work out of start-up. */
  populate: ((dict: PyDict) => void) | undefined = undefined;
  readonly nativeSubclasses: PyType[] = [];
  /** The classes derived from a heap type. Those derived from a native type are listed by their interpreter. */
  heapSubclasses: TypeReference[] = [];
  /** What specialised code reads: see `execution/attribute-caches.ts`. */
  cachedKeys: Map<string, string[]> | undefined = undefined;
  valueCache: Record<string, Value | undefined> = {};
  /** The attributes in which instances may hold a bare float; see `instance-attributes.ts`. */
  bareFloatNames: Set<string> | undefined = undefined;
  /** The names that instances have had as properties of their own, and whether any may have had a `__dict__`. */
  private ownNames: Set<string> | undefined = undefined;
  mayHaveDicts = false;
  /** Caches of what `isinstance` asks; see `subclass-checks.ts`. */
  claimsOwnClass: boolean | undefined = undefined;
  hasPlainInstanceCheck: boolean | undefined = undefined;
  /** Set while calling the class does nothing but allocate and call this `__init__`. */
  initializer: PyObject | undefined = undefined;
  /** Told of each new instance, while the class has a `__del__`. */
  onAllocation: ((instance: PyObject) => void) | undefined = undefined;
  shortcuts: Shortcuts | undefined = undefined;
  /** Whether instances are iterators with the members of `PairIterator`. */
  yieldsPairs = false;
  /** The hash, once asked for, of a class whose metaclass is `type`, which it then is for good. Otherwise zero. */
  fixedHash = 0;
  basesTuple: PyTuple | undefined = undefined;
  mroTuple: PyTuple | undefined = undefined;

  override call: (...args: Value[]) => Value = callUnprepared;

  private ownDict: PyDict | undefined = undefined;
  private ownInstanceClass: Layout | undefined = undefined;
  private attributes: Map<string, ClassAttribute> | undefined = undefined;

  constructor(
    public name: string,
    public base: PyType | undefined,
    readonly layout: Layout,
    slots: SlotTable,
  ) {
    super();
    this.qualifiedName = name;
    this.bases = base ? [base] : [];
    this.mro = base ? [this, ...base.mro] : [this];
    this.slots = slots;
    this.hasInstanceDict = base?.hasInstanceDict ?? false;
    this.isWeakReferenceable = base?.isWeakReferenceable ?? false;
    this.addsFields = layout !== base?.layout;
    this.collectionKind = base?.collectionKind;
    this.matchesSelf = base?.matchesSelf ?? false;
    if (this.addsFields) this.adopt(layout);
  }

  /** The name that error messages use: dotted for a native type outside `builtins`. */
  get displayName(): string {
    return this.moduleName === "builtins" ? this.name : `${this.moduleName}.${this.name}`;
  }

  get dict(): PyDict {
    if (this.ownDict === undefined) {
      this.ownDict = new PyDict();
      this.populate?.(this.ownDict);
    }
    return this.ownDict;
  }

  /** Each type has a JavaScript class of its own, so that the engine's hidden classes tell types apart. */
  get instanceClass(): Layout {
    return this.ownInstanceClass ?? this.adopt(deriveClass(this.layout));
  }

  /** Whether the type has no say in the truth of its instances. */
  get isAlwaysTrue(): boolean {
    return this.slots.truth === undefined && this.slots.length === undefined;
  }

  isSubtypeOf(other: PyType): boolean {
    return this === other || this.mro.includes(other);
  }

  /** Finds a name along the MRO, without applying descriptors. */
  lookup(name: string): Value | undefined {
    return this.attribute(name).value;
  }

  attribute(name: string): ClassAttribute {
    return this.attributes?.get(name) ?? this.resolveAttribute(name);
  }

  /** Whether no instance has ever had the means to hide the class's attribute. */
  isNeverHidden(name: string): boolean {
    return !this.mayHaveDicts && !this.ownNames?.has(name);
  }

  noteOwnProperty(name: string): void {
    if (!this.isHeapType || !this.isNeverHidden(name)) return;
    this.ownNames ??= new Set();
    this.ownNames.add(name);
    if (this.lookup(name) !== undefined) this.forgetNotes(name);
  }

  /** Call before an instance gets attributes that `noteOwnProperty` is not told of. */
  noteInstanceDict(): void {
    if (!this.isHeapType || this.mayHaveDicts) return;
    this.mayHaveDicts = true;
    this.ownNames = undefined;
    for (const name of this.cachedKeys?.keys() ?? []) this.forgetNotes(name);
  }

  /** Drops all that was derived from the dicts along the MRO. */
  forgetAttributes(): void {
    this.attributes = undefined;
    this.claimsOwnClass = undefined;
    this.hasPlainInstanceCheck = undefined;
    if (this.call !== callUnprepared) this.call = callUnprepared;
    if (this.initializer !== undefined) this.initializer = undefined;
    for (const name of this.cachedKeys?.keys() ?? []) this.forgetAttribute(name);
  }

  /** The same for one name that has no bearing on the others. */
  forgetAttribute(name: string): void {
    this.attributes?.delete(name);
    this.claimsOwnClass = undefined;
    this.hasPlainInstanceCheck = undefined;
    this.forgetNotes(name);
  }

  private forgetNotes(name: string): void {
    const keys = this.cachedKeys?.get(name);
    if (keys === undefined) return;
    for (const prefix of keys) this.instanceClass.prototype[prefix + attributeKey(name)] = undefined;
    if (this.valueCache[attributeKey(name)] !== undefined) this.valueCache[attributeKey(name)] = undefined;
    this.cachedKeys?.delete(name);
  }

  callInstance(instance: PyObject, args: Value[], names: KeywordNames): Value {
    const slot = this.slots.call;
    if (slot === undefined) throw typeError(`'${this.displayName}' object is not callable`);
    return slot(instance, args, names);
  }

  advanceInstance(instance: PyObject): Value | undefined {
    const slot = this.slots.next;
    if (slot === undefined) throw typeError(`'${this.displayName}' object is not an iterator`);
    return slot(instance);
  }

  private adopt(instanceClass: Layout): Layout {
    Object.defineProperty(instanceClass.prototype, "type", { value: this, configurable: true });
    this.ownInstanceClass = instanceClass;
    return instanceClass;
  }

  private resolveAttribute(name: string): ClassAttribute {
    let value: Value | undefined;
    for (const type of this.mro) {
      value = type.dict.getName(name);
      if (value !== undefined) break;
    }
    const slots = value === undefined ? undefined : typeOf(value).slots;
    const isData = slots?.descriptorSet !== undefined || slots?.descriptorDelete !== undefined;
    const attribute = { value, key: attributeKey(name), get: slots?.descriptorGet, isData, hasBeenSet: false };
    if (this.attributes === undefined || this.attributes.size >= MAX_CACHED_NAMES) this.attributes = new Map();
    this.attributes.set(name, attribute);
    return attribute;
  }
}

/** The prefix keeps Python's names apart from JavaScript's: `__proto__`, `constructor`, our own fields, indices. */
export function attributeKey(name: string): string {
  return `$${name}`;
}

function deriveClass(layout: Layout): Layout {
  if (layout !== PyObject) return class extends (layout as typeof PyObject) {};
  // With no constructor to chain to, making an instance is a bare allocation.
  const plain = class {};
  Object.setPrototypeOf(plain.prototype, PyObject.prototype);
  return plain as unknown as Layout;
}

function callUnprepared(this: PyType, ...args: Value[]): Value {
  this.call = constructorEntry(this);
  return this.call(...args);
}

/** Makes an instance of `type`, which is the type of `layout` or a subclass of it. Every `__new__` allocates so. */
export function instantiate<Args extends unknown[], T extends PyObject>(
  type: PyType,
  _layout: new (...args: Args) => T,
  ...args: Args
): T {
  const instance = new (type.instanceClass as unknown as new (...args: Args) => T)(...args);
  type.onAllocation?.(instance);
  return instance;
}
