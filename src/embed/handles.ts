/** Opaque values that Python can hold and pass back, but not make, copy or look inside. */
import { defineType, interpreterState, PyObject, strFromText } from "../runtime/index.ts";

export class Handle {
  constructor(
    readonly kind: { readonly name: string },
    readonly content: unknown,
  ) {}

  pythonObject(): HandleObject {
    if (!objects().has(this)) objects().set(this, new HandleObject(this));
    return objects().get(this) as HandleObject;
  }
}

export class HandleObject extends PyObject {
  constructor(readonly handle: Handle) {
    super();
  }
}

const objects = interpreterState(() => new WeakMap<Handle, HandleObject>());

defineType({
  name: "taipan.Handle",
  layout: HandleObject,
  doc: "An opaque value of the embedding program.",
  weakReferenceable: true,
  slots: { repr: ({ handle }) => strFromText(`<${handle.kind.name} handle>`) },
});
