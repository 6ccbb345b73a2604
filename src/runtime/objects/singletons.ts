/** `None`, `NotImplemented` and `Ellipsis`. */
import {
  arg,
  Ellipsis,
  ellipsisType,
  implementType,
  None,
  NotImplemented,
  noneType,
  notImplementedType,
  type PyType,
  type Slots,
  typeError,
  type Value,
} from "../core/index.ts";

function implementSingleton(type: PyType, value: Value, name: string, slots: Partial<Slots<Value>>): void {
  implementType<Value>(type, {
    doc: `The type of ${name}.`,
    slots: { repr: () => name, ...slots },
    members(builder) {
      builder.new("()", arg.vector, (_, args) => {
        if (args.length > 0) throw typeError(`${value === Ellipsis ? "EllipsisType" : type.name} takes no arguments`);
        return value;
      });
      if (value !== None) builder.method("__reduce__()", [], () => name);
    },
  });
}

/** CPython's fixed hash of `None`, which keeps the order of sets that hold it the same from run to run. */
const NONE_HASH = 0xfca86420;

implementSingleton(noneType, None, "None", { truth: () => false, hash: () => NONE_HASH });
implementSingleton(ellipsisType, Ellipsis, "Ellipsis", {});
implementSingleton(notImplementedType, NotImplemented, "NotImplemented", {
  truth() {
    throw typeError("NotImplemented should not be used in a boolean context");
  },
});
