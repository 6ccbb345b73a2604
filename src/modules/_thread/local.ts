import {
  arg,
  attributeError,
  defineType,
  genericDeleteAttribute,
  genericSetAttribute,
  instantiate,
  objectType,
  PyObject,
  type PyType,
  typeError,
} from "../../runtime/index.ts";

/** With a single thread, the instance's own attributes are that thread's. */
class Local extends PyObject {}

function checkWritable(self: Local, name: string): void {
  if (name === "__dict__") throw attributeError(`'${self.type.displayName}' object attribute '__dict__' is read-only`);
}

export const localType: PyType = defineType({
  name: "_thread._local",
  doc: "An object whose attributes are separate in each thread.",
  layout: Local,
  subclassable: true,
  instanceDict: true,
  weakReferenceable: true,
  slots: {
    setAttribute: (self, name, value) => {
      checkWritable(self, name);
      genericSetAttribute(self, name, value);
    },
    deleteAttribute: (self, name) => {
      checkWritable(self, name);
      genericDeleteAttribute(self, name);
    },
  },
  members: (type) => {
    type.new("(*args, **kwargs)", arg.vector, (subtype, args) => {
      if (args.length > 0 && subtype.lookup("__init__") === objectType.lookup("__init__")) {
        throw typeError("Initialization arguments are not supported");
      }
      return instantiate(subtype, Local);
    });
  },
});
