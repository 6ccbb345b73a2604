import { typeOf } from "./builtin-types.ts";
import { type Construction, constructorEntry } from "./construct.ts";
import { PyDict } from "./dict.ts";
import { typeError } from "./errors.ts";
import { PyInstance, Shape } from "./shape.ts";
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
  readonly get: SlotTable["descriptorGet"];
  /** Whether the value takes stores, and so wins over the instance's own attribute. */
  readonly isData: boolean;
}

/** Bounds the cache of a shared type, which `getattr` with ever new names would otherwise grow for good. */
const MAX_CACHED_NAMES = 4096;

export class PyType extends PyObject {
  override type: PyType;
  /** Holds the rules for attributes read through the class itself. */
  override readonly objectShape = new Shape(undefined);
  /** The shape of a new instance, and every shape that instances have had. */
  readonly instanceShape: Shape;
  readonly shapes: Shape[] = [];
  /** The most fields that an instance has used. */
  fieldCount = 0;
  identity: number | undefined = undefined;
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
  /** Caches of what `isinstance` asks; see `subclass-checks.ts`. */
  claimsOwnClass: boolean | undefined = undefined;
  hasPlainInstanceCheck: boolean | undefined = undefined;
  /** How calling the class goes, while that is known; see `construct.ts`. */
  construction: Construction | undefined = undefined;
  /** Told of each new instance, while the class has a `__del__`. */
  onAllocation: ((instance: PyObject) => void) | undefined = undefined;
  shortcuts: Shortcuts | undefined = undefined;
  /** The hash, once asked for, of a class whose metaclass is `type`, which it then is for good. Otherwise zero. */
  fixedHash = 0;
  basesTuple: PyTuple | undefined = undefined;
  mroTuple: PyTuple | undefined = undefined;

  override call: (...args: Value[]) => Value = callUnprepared;

  private ownDict: PyDict | undefined = undefined;
  private ownDictShape: Shape | undefined = undefined;
  /** Whether the layout was made for this type, so that instances find the type on their prototype. */
  private readonly ownsLayout: boolean;
  private attributes: Map<string, ClassAttribute> | undefined = undefined;

  constructor(
    public name: string,
    public base: PyType | undefined,
    readonly layout: Layout,
    slots: SlotTable,
  ) {
    super();
    this.type = PyType.prototype.type;
    this.instanceShape = this.addShape(layout === PyObject && base !== undefined ? [] : undefined);
    this.qualifiedName = name;
    this.bases = base ? [base] : [];
    this.mro = base ? [this, ...base.mro] : [this];
    this.slots = slots;
    this.hasInstanceDict = base?.hasInstanceDict ?? false;
    this.isWeakReferenceable = base?.isWeakReferenceable ?? false;
    this.addsFields = layout !== base?.layout;
    this.collectionKind = base?.collectionKind;
    this.matchesSelf = base?.matchesSelf ?? false;
    this.ownsLayout = this.addsFields;
    if (this.ownsLayout) labelPrototype(layout, this);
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

  /** The shape of a `PyInstance` whose attributes have moved to a dict. */
  get dictShape(): Shape {
    this.ownDictShape ??= this.addShape(undefined);
    return this.ownDictShape;
  }

  addShape(names: readonly string[] | undefined): Shape {
    const shape = new Shape(names);
    this.shapes.push(shape);
    return shape;
  }

  /** See `instantiate`. */
  allocate(args: unknown[]): PyObject {
    const { layout } = this;
    if (this.ownsLayout) return new (layout as Constructor)(...args);
    if (layout === PyObject) return new PyInstance(this, this.instanceShape);
    return this.adoptInstance(new (subclassLayoutOf(layout))(...args));
  }

  /** Makes an object of the right layout an instance of this type. */
  adoptInstance(object: PyObject): PyObject {
    const labelled = object as { type: PyType; objectShape: Shape };
    labelled.type = this;
    if (!(object instanceof PyType)) labelled.objectShape = this.instanceShape;
    return object;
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

  /** Drops all that was derived from the dicts along the MRO. */
  forgetAttributes(): void {
    this.attributes = undefined;
    this.claimsOwnClass = undefined;
    this.hasPlainInstanceCheck = undefined;
    this.call = callUnprepared;
    this.construction = undefined;
    this.objectShape.forgetAll();
    for (const shape of this.shapes) shape.forgetAll();
  }

  /** The same for one name that has no bearing on the others. */
  forgetAttribute(name: string): void {
    this.attributes?.delete(name);
    this.claimsOwnClass = undefined;
    this.hasPlainInstanceCheck = undefined;
    this.objectShape.forget(name);
    for (const shape of this.shapes) shape.forget(name);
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

  private resolveAttribute(name: string): ClassAttribute {
    let value: Value | undefined;
    for (const type of this.mro) {
      value = type.dict.getName(name);
      if (value !== undefined) break;
    }
    const slots = value === undefined ? undefined : typeOf(value).slots;
    const isData = slots?.descriptorSet !== undefined || slots?.descriptorDelete !== undefined;
    const attribute = { value, get: slots?.descriptorGet, isData };
    if (this.attributes === undefined || this.attributes.size >= MAX_CACHED_NAMES) this.attributes = new Map();
    this.attributes.set(name, attribute);
    return attribute;
  }
}

type Constructor = new (...args: unknown[]) => PyObject;

/** Makes `type` that of the objects of a JavaScript class, unless they say otherwise. */
export function labelPrototype({ prototype }: Layout, type: PyType): void {
  Object.defineProperty(prototype, "type", { value: type, writable: true, configurable: true });
  Object.defineProperty(prototype, "objectShape", { value: type.instanceShape, writable: true, configurable: true });
}

const subclassLayouts = new Map<Layout, Constructor>();

/** The JavaScript class that all the subclasses of a native type share. */
function subclassLayoutOf(layout: Layout): Constructor {
  let derived = subclassLayouts.get(layout);
  if (derived === undefined) {
    derived = deriveLayout(layout as Constructor);
    subclassLayouts.set(layout, derived);
  }
  return derived;
}

/** A native class may bypass a slot with a JavaScript method of its own. A subclass that changes the slot must not. */
function deriveLayout(layout: Constructor): Constructor {
  if (layout === (PyType as unknown)) return layout;
  const native = layout.prototype as PyObject;
  const general = PyObject.prototype;
  const bypassed = (["call", "callVector", "next"] as const).filter((method) => native[method] !== general[method]);
  if (bypassed.length === 0) return layout;
  const derived = class extends layout {};
  for (const method of bypassed) {
    const slot = method === "next" ? "next" : "call";
    derived.prototype[method] = function (this: PyObject, ...args: unknown[]): Value {
      const source = this.type.slots[slot] === native.type.slots[slot] ? native : general;
      return Reflect.apply(source[method], this, args);
    };
  }
  return derived;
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
  const instance = type.allocate(args) as T;
  type.onAllocation?.(instance);
  return instance;
}
