/**
 * The one way to declare a built-in. A declaration is a signature, converters and a body:
 *
 *     type.method("split(sep=None, maxsplit=-1) -- Split into words.", [arg.orNone(arg.str), arg.size],
 *       (self, sep, maxsplit) => ...);
 *
 * The signature is Python's, without `self`: `/`, `*`, `*args` and `**kwargs` work, a default is a literal, and
 * `name=?` is optional with no default. From it come keyword binding, CPython's error messages, `__text_signature__`,
 * `__doc__` and a positional entry that builds no array. There is a converter (see `arg`) for each parameter, and the
 * body's parameter types follow from them. A body that returns nothing returns `None`.
 */

import { bareType, genericAliasType, objectType } from "./builtin-types.ts";
import type { PyDict } from "./dict.ts";
import { unhashable } from "./hash.ts";
import { instanceDictAccessors } from "./instance-attributes.ts";
import {
  type Accessors,
  GetSetDescriptor,
  MemberDescriptor,
  NativeClassMethod,
  NativeConstructor,
  NativeFunction,
  NativeMethod,
  SlotWrapper,
} from "./native-function.ts";
import { arg, type Converted, type Converter } from "./parameters.ts";
import type { Shortcuts } from "./shortcuts.ts";
import { addSlotWrappers } from "./slot-wrappers.ts";
import { copySlotTable, type Slots, type SlotTable } from "./slots.ts";
import type { Layout, PyType } from "./type.ts";
import { None, PyIterator, type PyObject, type Value } from "./values.ts";

export type Converters = readonly Converter<unknown>[];
export type Result = Value | void;

export function defineFunction<const C extends Converters>(
  signature: string,
  converters: C,
  body: (...args: Converted<C>) => Result,
): NativeFunction {
  return new NativeFunction({ signature, converters, body: body as () => Result }, undefined);
}

/** Collects the attributes of a native type. `Self` is the JavaScript type of its instances. */
export class TypeBuilder<Self> {
  constructor(
    readonly type: PyType,
    private readonly dict: PyDict,
  ) {}

  /** `__new__`, declared as `"(parameters)"`. The body allocates with `instantiate(type, ...)`. */
  new<const C extends Converters>(
    parameters: string,
    converters: C,
    body: (type: PyType, ...args: Converted<C>) => Value,
  ): void {
    const declaration = { signature: `__new__${parameters}`, converters, body: body as () => Value };
    const declared = new NativeConstructor(declaration, this.type);
    declared.self = this.type;
    this.value("__new__", declared);
    this.type.textSignature ??= parameters;
  }

  /** `__init__`, declared as `"(parameters)"`. Its type's `__new__` should then accept `arg.vector`. */
  init<const C extends Converters>(
    parameters: string,
    converters: C,
    body: (self: Self, ...args: Converted<C>) => void,
  ): void {
    const declaration = { signature: `__init__${parameters}`, converters, body: body as () => void };
    this.value("__init__", new SlotWrapper(declaration, this.type, undefined));
    this.type.textSignature = parameters;
  }

  method<const C extends Converters>(
    signature: string,
    converters: C,
    body: (self: Self, ...args: Converted<C>) => Result,
    shortcuts?: Shortcuts,
  ): void {
    const declared = new NativeMethod({ signature, converters, body: body as () => Result }, this.type);
    declared.shortcuts = shortcuts;
    this.value(declared.name, declared);
  }

  classMethod<const C extends Converters>(
    signature: string,
    converters: C,
    body: (type: PyType, ...args: Converted<C>) => Result,
  ): void {
    const declared = new NativeClassMethod({ signature, converters, body: body as () => Result }, this.type);
    this.value(declared.name, declared);
  }

  staticMethod<const C extends Converters>(
    signature: string,
    converters: C,
    body: (...args: Converted<C>) => Result,
  ): void {
    const declared = new NativeFunction({ signature, converters, body: body as () => Result }, this.type);
    this.value(declared.name, declared);
  }

  /** A computed attribute. A bare function makes a read-only one. */
  property(name: string, accessors: Accessors<Self> | Accessors<Self>["get"]): void {
    this.value(name, new GetSetDescriptor(name, this.type, eraseAccessors(accessors)));
  }

  /** As `property`, for what CPython shows as a `member_descriptor`. */
  member(name: string, accessors: Accessors<Self> | Accessors<Self>["get"]): void {
    this.value(name, new MemberDescriptor(name, this.type, eraseAccessors(accessors)));
  }

  /** A class attribute. Interpreters share it, so it must be immutable. */
  value(name: string, value: Value): void {
    this.dict.set(name, value);
  }

  /** Makes `Type[item]` a `types.GenericAlias`. */
  generic(): void {
    this.classMethod("__class_getitem__(item, /) -- Parameterise the type for annotations.", [arg.any], (type, item) =>
      genericAliasType.call(type, item),
    );
  }
}

function eraseAccessors<Self>(accessors: Accessors<Self> | Accessors<Self>["get"]): Accessors<Value> {
  return (typeof accessors === "function" ? { get: accessors } : accessors) as unknown as Accessors<Value>;
}

export interface TypeBehaviour<Self> {
  readonly doc?: string;
  readonly subclassable?: boolean;
  readonly instanceDict?: boolean;
  readonly weakReferenceable?: boolean;
  readonly collectionKind?: "sequence" | "mapping";
  readonly matchesSelf?: boolean;
  /** Declaring `eq` without `hash` makes the type unhashable, as in a class. */
  readonly slots?: Partial<Slots<Self>>;
  /** Runs when the type's attributes are first needed. */
  readonly members?: (type: TypeBuilder<Self>) => void;
}

export interface TypeDefinition<Self extends PyObject> extends TypeBehaviour<Self> {
  /** Dotted outside `builtins`: `"collections.deque"`. */
  readonly name: string;
  /** The class of the instances. Either it serves this type alone, or it is the base's. */
  readonly layout: Layout<Self>;
  readonly base?: PyType;
}

/** Declares an immutable native type, shared by all interpreters. Call it at the top level of a file. */
export function defineType<Self extends PyObject>(definition: TypeDefinition<Self>): PyType {
  const dot = definition.name.lastIndexOf(".");
  const type = bareType(definition.name.slice(dot + 1), definition.layout, definition.base ?? objectType);
  if (dot >= 0) type.moduleName = definition.name.slice(0, dot);
  implementType(type, definition);
  return type;
}

/** Gives behaviour to one of the core's bare types. */
export function implementType<Self>(type: PyType, behaviour: TypeBehaviour<Self>): void {
  type.isSubclassable ||= behaviour.subclassable ?? false;
  type.hasInstanceDict ||= behaviour.instanceDict ?? false;
  type.isWeakReferenceable ||= behaviour.weakReferenceable ?? false;
  type.matchesSelf ||= behaviour.matchesSelf ?? false;
  type.collectionKind = behaviour.collectionKind ?? type.collectionKind;
  type.nativeDoc = behaviour.doc;
  type.ownSlots = completeSlots(type, behaviour.slots as Partial<SlotTable> | undefined);
  inheritSlots(type);
  type.populate = (dict) => {
    addSlotWrappers(type, dict);
    const builder = new TypeBuilder<Self>(type, dict);
    if (behaviour.instanceDict) builder.property("__dict__", instanceDictAccessors as unknown as Accessors<Self>);
    behaviour.members?.(builder);
    if (dict.getName("__doc__") === undefined) dict.set("__doc__", behaviour.doc ?? None);
  };
}

function completeSlots(type: PyType, declared: Partial<SlotTable> | undefined): Partial<SlotTable> | undefined {
  let slots = declared;
  if (slots?.eq && !slots.hash) slots = { ...slots, hash: unhashable };
  const prototype = type.layout.prototype;
  if (type.addsFields && prototype instanceof PyIterator) {
    slots = { iter: (self) => self, next: (self) => prototype.next.call(self), ...slots };
  }
  return slots;
}

function inheritSlots(type: PyType): void {
  const inherited = type.base?.slots ?? type.slots;
  type.slots = type.ownSlots ? Object.assign(copySlotTable(inherited), type.ownSlots) : inherited;
  for (const subclass of type.nativeSubclasses) inheritSlots(subclass);
}
