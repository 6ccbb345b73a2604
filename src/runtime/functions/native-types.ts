/** The Python face of what declarations produce: native functions, methods and descriptors. */
import {
  attributeError,
  BoundNativeMethod,
  BoundSlotWrapper,
  boundSlotWrapperType,
  checkDescriptorOwner,
  type GetSetDescriptor,
  getSetType,
  identityHash,
  implementType,
  MemberDescriptor,
  memberType,
  type NativeCallable,
  type NativeClassMethod,
  NativeConstructor,
  NativeFunction,
  type NativeMethod,
  None,
  NotImplemented,
  nativeClassMethodType,
  nativeFunctionType,
  nativeMethodType,
  PyModule,
  type PyObject,
  PyType,
  type Slots,
  type SlotWrapper,
  type Str,
  slotWrapperType,
  strFromText,
  type TypeBuilder,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";
import { idOf } from "../objects/identity.ts";
import { fullNameOf } from "../objects/type-type.ts";
import { boundHash, reduceToAttribute } from "./function-type.ts";

type Native = NativeFunction | BoundNativeMethod;

/** The declared parameters as `inspect` reads them. `receiver` stands first, marked as already bound. */
export function textSignature(parameters: string, receiver: string | undefined): string {
  const declared = parameters.replaceAll("=?", "=<unrepresentable>");
  if (receiver === undefined) return `(${declared})`;
  const head = /(^|, )\/(,|$)/.test(declared) ? receiver : `${receiver}, /`;
  return declared === "" ? `(${head})` : `(${head}, ${declared})`;
}

function addDeclaration<Self>(
  type: TypeBuilder<Self>,
  declared: (self: Self) => NativeCallable,
  receiver: (self: Self) => string | undefined,
): void {
  type.property("__name__", (self) => declared(self).name);
  type.property("__doc__", (self) => declared(self).doc ?? None);
  type.property("__text_signature__", (self) => {
    const callable = declared(self);
    if (callable instanceof NativeConstructor) return "($type, *args, **kwargs)";
    return textSignature(callable.name === "__init__" ? "*args, **kwargs" : callable.parameterText, receiver(self));
  });
}

function declarationOf(self: Native): NativeCallable {
  return self instanceof NativeFunction ? self : self.method;
}

function isPlainFunction({ self }: Native): boolean {
  return self === None || self instanceof PyModule;
}

function describeReceiver(receiver: Value): string {
  return `${typeName(receiver)} object at 0x${idOf(receiver).toString(16)}`;
}

function isSameBinding(self: Native, other: Value): Value {
  if (typeOf(other) !== self.type) return NotImplemented;
  return declarationOf(self) === declarationOf(other as Native) && self.self === (other as Native).self;
}

const boundSlots: Partial<Slots<Native>> = {
  call: (self, args, names) => self.callVector(args, names),
  hash: (self) => (self instanceof NativeFunction ? identityHash(self) : boundHash(self.method, self.self)),
  eq: isSameBinding,
};

function qualifiedNameOf(self: Native): Value {
  if (self instanceof NativeFunction) return self.qualifiedName;
  const owner = self.self instanceof PyType ? self.self : typeOf(self.self);
  return strFromText(`${owner.qualifiedName}.${self.method.name}`);
}

function setModuleName(self: Native, value: Value = None): void {
  // Only a module's functions belong to one interpreter.
  if (self instanceof NativeFunction && self.self instanceof PyModule) self.moduleName = value;
}

implementType<Native>(nativeFunctionType, {
  weakReferenceable: true,
  slots: {
    ...boundSlots,
    repr(self) {
      const { name } = declarationOf(self);
      if (isPlainFunction(self)) return `<built-in function ${name}>`;
      return strFromText(`<built-in method ${name} of ${describeReceiver(self.self)}>`);
    },
  },
  members(type) {
    addDeclaration(type, declarationOf, (self) => {
      if (self.self === None) return undefined;
      if (self.self instanceof PyModule) return "$module";
      return declarationOf(self).type === nativeClassMethodType ? "$type" : "$self";
    });
    type.property("__qualname__", qualifiedNameOf);
    type.property("__self__", (self) => self.self);
    type.member("__module__", {
      get: (self) => (self instanceof NativeFunction ? self.moduleName : None),
      set: setModuleName,
      delete: setModuleName,
    });
    type.method("__reduce__()", [], (self) => {
      const { name, owner } = declarationOf(self);
      if (!isPlainFunction(self)) return reduceToAttribute(self.self, name);
      return owner === undefined ? name : reduceToAttribute(owner, name);
    });
  },
});

implementType<BoundSlotWrapper>(boundSlotWrapperType, {
  slots: {
    ...boundSlots,
    repr: (self) => strFromText(`<method-wrapper '${self.method.name}' of ${describeReceiver(self.self)}>`),
  },
  members(type) {
    addDeclaration(type, declarationOf, () => "$self");
    type.property("__qualname__", (self) => self.method.qualifiedName);
    type.property("__objclass__", (self) => self.method.owner);
    type.member("__self__", (self) => self.self);
    type.method("__reduce__()", [], (self) => reduceToAttribute(self.self, self.method.name));
  },
});

interface Descriptor extends PyObject {
  readonly name: string;
  readonly owner: PyType;
}

function addOwnership<Self extends Descriptor>(type: TypeBuilder<Self>): void {
  type.member("__name__", (self) => strFromText(self.name));
  type.member("__objclass__", (self) => self.owner);
  type.property("__qualname__", (self) => strFromText(`${self.owner.qualifiedName}.${self.name}`));
  type.method("__reduce__()", [], (self) => {
    // Looking its name up would give a bound method instead.
    if (self.type === nativeClassMethodType) throw typeError(`cannot pickle '${typeName(self)}' object`);
    return reduceToAttribute(self.owner, strFromText(self.name));
  });
}

function reprDescriptor(noun: string): (self: Descriptor) => Str {
  return (self) => strFromText(`<${noun} '${self.name}' of '${self.owner.displayName}' objects>`);
}

function implementMethodType<Self extends NativeCallable & Descriptor>(
  type: PyType,
  noun: string,
  receiver: string,
  descriptorGet: Slots<Self>["descriptorGet"],
): void {
  implementType<Self>(type, {
    slots: { repr: reprDescriptor(noun), call: (self, args, names) => self.callVector(args, names), descriptorGet },
    members(builder) {
      addDeclaration(
        builder,
        (self) => self,
        () => receiver,
      );
      addOwnership(builder);
    },
  });
}

implementMethodType<NativeMethod>(nativeMethodType, "method", "$self", (self, instance) =>
  instance === undefined ? self : new BoundNativeMethod(self, checkDescriptorOwner(self.name, self.owner, instance)),
);
implementMethodType<SlotWrapper>(slotWrapperType, "slot wrapper", "$self", (self, instance) =>
  instance === undefined ? self : new BoundSlotWrapper(self, checkDescriptorOwner(self.name, self.owner, instance)),
);
implementMethodType<NativeClassMethod>(
  nativeClassMethodType,
  "method",
  "$type",
  (self, _, owner) => new BoundNativeMethod(self, self.checkClass(owner)),
);

function readAccessor(self: GetSetDescriptor, instance: Value | undefined): Value {
  if (instance === undefined) return self;
  const value = self.accessors.get(checkDescriptorOwner(self.name, self.owner, instance));
  if (value !== undefined) return value;
  const { slots } = typeOf(instance);
  if (self instanceof MemberDescriptor && self.slotIndex >= 0) {
    throw attributeError(
      `'${fullNameOf(typeOf(instance))}' object has no attribute '${self.name}'`,
      instance,
      self.name,
    );
  }
  throw slots.attributeError(instance, self.name);
}

function refuseChange(self: GetSetDescriptor): never {
  if (self instanceof MemberDescriptor) throw attributeError("readonly attribute");
  throw attributeError(`attribute '${self.name}' of '${self.owner.displayName}' objects is not writable`);
}

function writeAccessor(self: GetSetDescriptor, instance: Value, value: Value): void {
  checkDescriptorOwner(self.name, self.owner, instance);
  (self.accessors.set ?? refuseChange(self))(instance, value);
}

function deleteAccessor(self: GetSetDescriptor, instance: Value): void {
  checkDescriptorOwner(self.name, self.owner, instance);
  const { set, delete: remove } = self.accessors;
  if (remove !== undefined) remove(instance);
  else if (set === undefined) refuseChange(self);
  else if (self instanceof MemberDescriptor) throw typeError("can't delete numeric/char attribute");
  else throw attributeError(`cannot delete attribute '${self.name}'`);
}

for (const [type, noun] of [
  [getSetType, "attribute"],
  [memberType, "member"],
] as const) {
  implementType<GetSetDescriptor>(type, {
    slots: {
      repr: reprDescriptor(noun),
      descriptorGet: readAccessor,
      descriptorSet: writeAccessor,
      descriptorDelete: deleteAccessor,
    },
    members(builder) {
      addOwnership(builder);
      builder.property("__doc__", (self) => self.accessors.doc ?? None);
    },
  });
}
