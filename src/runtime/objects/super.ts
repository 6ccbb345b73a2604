/** `super`. */
import { VariableKind } from "../../bytecode/opcodes.ts";
import {
  arg,
  call,
  defineType,
  findAttribute,
  frameAt,
  genericGetAttribute,
  instantiate,
  None,
  PyObject,
  PyType,
  runtimeError,
  strFromText,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";
import { slotValue } from "../functions/frame-locals.ts";

export class Super extends PyObject {
  /** @param startType The class whose MRO is searched, from just after `thisClass`. */
  constructor(
    public thisClass: PyType | undefined,
    public self: Value | undefined,
    public startType: PyType | undefined,
  ) {
    super();
  }
}

function startTypeFor(thisClass: PyType, self: Value): PyType {
  if (self instanceof PyType && self.isSubtypeOf(thisClass)) return self;
  if (typeOf(self).isSubtypeOf(thisClass)) return typeOf(self);
  const claimed = findAttribute(self, "__class__");
  if (claimed instanceof PyType && claimed.isSubtypeOf(thisClass)) return claimed;
  const given = self instanceof PyType ? `type ${self.displayName}` : `instance of ${typeName(self)}`;
  throw typeError(`super(type, obj): obj (${given}) is not an instance or subtype of type (${thisClass.displayName}).`);
}

function bound(thisClass: PyType, self: Value | undefined): Super {
  if (self === undefined || self === None) return new Super(thisClass, undefined, undefined);
  return new Super(thisClass, self, startTypeFor(thisClass, self));
}

/** `super()` with no arguments, given the method's class and its first argument. */
export function superInMethod(thisClass: Value | undefined, self: Value | undefined): Super {
  if (self === undefined) throw runtimeError("super(): arg[0] deleted");
  if (thisClass === undefined) throw runtimeError("super(): empty __class__ cell");
  if (!(thisClass instanceof PyType)) throw runtimeError(`super(): __class__ is not a type (${typeName(thisClass)})`);
  return bound(thisClass, self);
}

function fromCallingFrame(): Super {
  const frame = frameAt(0);
  if (frame === undefined) throw runtimeError("super(): no current frame");
  if (frame.code.positionalCount === 0) throw runtimeError("super(): no arguments");
  const slot = frame.code.body.variables.lastIndexOf("__class__");
  const self = slotValue(frame, 0);
  const isFree = slot >= 0 && (frame.code.body.variableKinds[slot] & VariableKind.FREE) !== 0;
  if (self !== undefined && !isFree) throw runtimeError("super(): __class__ cell not found");
  return superInMethod(isFree ? slotValue(frame, slot) : undefined, self);
}

/** The attribute that comes after `thisClass` along the MRO of `startType`, unbound. */
export function inheritedAttribute(thisClass: PyType, startType: PyType, name: string): Value | undefined {
  const { mro } = startType;
  for (let index = mro.indexOf(thisClass) + 1; index > 0 && index < mro.length; index++) {
    const value = mro[index].dict.getName(name);
    if (value !== undefined) return value;
  }
  return undefined;
}

function getSuperAttribute(proxy: Super, name: string): Value | undefined {
  const { thisClass, self, startType } = proxy;
  const value =
    thisClass && startType && name !== "__class__" ? inheritedAttribute(thisClass, startType, name) : undefined;
  if (value === undefined) return genericGetAttribute(proxy, name);
  const get = typeOf(value).slots.descriptorGet;
  return get === undefined ? value : get(value, self === startType ? undefined : self, startType as PyType);
}

function initialize(proxy: Super, thisClass: Value | undefined, self: Value | undefined): void {
  if (thisClass !== undefined && !(thisClass instanceof PyType)) {
    throw typeError(`super() argument 1 must be a type, not ${typeName(thisClass)}`);
  }
  Object.assign(proxy, thisClass === undefined ? fromCallingFrame() : bound(thisClass, self));
}

export const superType: PyType = defineType({
  name: "super",
  layout: Super,
  doc: "Finds attributes further along the method resolution order.",
  subclassable: true,
  slots: {
    repr({ thisClass, startType }) {
      const self = startType ? `<${startType.displayName} object>` : "NULL";
      return strFromText(`<super: <class '${thisClass?.displayName ?? "NULL"}'>, ${self}>`);
    },
    getAttribute: getSuperAttribute,
    descriptorGet(proxy, instance) {
      if (instance === undefined || proxy.self !== undefined || proxy.thisClass === undefined) return proxy;
      return call(proxy.type, proxy.thisClass, instance);
    },
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) =>
      instantiate(subtype, Super, undefined, undefined, undefined),
    );
    type.init("(type=?, object=?, /)", [arg.maybe, arg.maybe], initialize);
    type.member("__thisclass__", (proxy) => proxy.thisClass ?? None);
    type.member("__self__", (proxy) => proxy.self ?? None);
    type.member("__self_class__", (proxy) => proxy.startType ?? None);
  },
});
