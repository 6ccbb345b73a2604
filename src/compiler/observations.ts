/** What the runtime tells the compiler about running code, for the specialised form. */
import type { CodeObject } from "./code-object.ts";
import type { CodeTemplate } from "./template.ts";

/** An `int` is a safe one; any other is `big`. */
export type ValueKind = "int" | "float" | "str" | "list" | "tuple" | "dict" | "bool" | "big" | "other";

/** Where an attribute came from. */
export type AttributeKind =
  /** The instance's own property, one that may hold a bare float, or an entry of its `__dict__`. */
  | ("own" | "float" | "entry")
  /** The class's; `pastOwn` adds that an instance could have hidden it, and `pastDict` that this one had a dict. */
  | ("classValue" | "method" | "pastOwn" | "pastDict" | "property" | "descriptor")
  /** An attribute of a module or of a class itself, a native type's method or getter, or a method through `super`. */
  | ("module" | "type" | "native" | "nativeMember" | "inherited" | "other");

export type StoreKind = "own" | "float" | "entry" | "other";

/** A `class` is one that only allocates and calls `__init__`. A site knows one native, bound or not. */
export type CalleeKind = "function" | "bound" | "class" | "native" | "boundNative" | "other";

/** An `object` is one whose class has no say in its truth. */
export type TruthKind = "bool" | "none" | "int" | "str" | "list" | "tuple" | "dict" | "object" | "other";

/** `pairs` gives an iterator that can hand over the two halves of an item without making it. */
export type IterableKind = "range" | "list" | "tuple" | "str" | "pairs" | "other";

/** A native function, method or type. */
export interface NativeFacts {
  /** Its name, if it is a function or a type of `builtins`. */
  readonly builtinName: string | undefined;
  readonly isType: boolean;
  /** For a type: whether its instances take attributes. */
  readonly hasInstanceDict: boolean;
  /** The ways round a call that it declares; see `Shortcuts` in the runtime. */
  readonly shortcuts: {
    readonly real?: unknown;
    readonly whole?: unknown;
    readonly withFloat?: unknown;
    readonly sink?: unknown;
  };
}

/** What one code object has seen at its sites. An empty list means that the operation has not run. */
export interface Observations {
  /** The code, if it can be written into another's: its tree is at hand and nothing needs its variables by name. */
  readonly code: CodeObject | undefined;
  /** Told that the specialised code of `user` rests on these observations too. */
  shareWith(user: Observations): void;
  /** Those of a nested code object, once it is warm. */
  child(index: number): Observations | undefined;

  left(site: number): readonly ValueKind[];
  right(site: number): readonly ValueKind[];
  /** Whether an operation on safe ints has given a big one, or has had a negative or large right operand. */
  overflowed(site: number): boolean;
  /** Whether a subscript has been a negative int. */
  countsFromEnd(site: number): boolean;
  /** Whether a list that is read has seemed to hold floats, or one that is written has been given a float. */
  holdsFloats(site: number): boolean;
  /** Whether an exception has come out of the site. */
  raised(site: number): boolean;
  attribute(site: number): readonly AttributeKind[];
  store(site: number): readonly StoreKind[];
  truth(site: number): readonly TruthKind[];
  iterable(site: number): readonly IterableKind[];
  callee(site: number): readonly CalleeKind[];
  /** The first argument of a call. */
  argument(site: number): readonly ValueKind[];
  /** The Python functions that a call, an operator or a property has reached; none if there were many. */
  functions(site: number): readonly { readonly template: CodeTemplate; readonly seen: Observations | undefined }[];
  /** The site's native callee, or the native type of its receiver. */
  native(site: number): NativeFacts | undefined;
  /** A method of that type. */
  nativeMethod(site: number, name: string): NativeFacts;
  /** The prefix under which instances note what `super` finds from the site's class. */
  inheritedPrefix(site: number): string;
}
