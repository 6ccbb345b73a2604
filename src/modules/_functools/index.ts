import {
  arg,
  asCallee,
  attributeError,
  type CompareOperator,
  compare,
  comparisons,
  defineFunction,
  defineModule,
  defineType,
  iterate,
  None,
  PyObject,
  PyTypeError,
  suppress,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { cacheType } from "./lru-cache.ts";
import { Placeholder, partialType, placeholderType } from "./partial.ts";

/** What `cmp_to_key` returns, and, with an object, what calling that returns. */
class KeyWrapper extends PyObject {
  constructor(
    readonly comparator: Value,
    public object: Value | undefined,
  ) {
    super();
  }

  override call(...args: Value[]): Value {
    return args.length === 1 ? new KeyWrapper(this.comparator, args[0]) : super.call(...args);
  }
}

const takeObject = defineFunction("K(obj)", [arg.any], (object) => object);

function compareKeys(self: KeyWrapper, other: Value, operator: CompareOperator): Value {
  if (!(other instanceof KeyWrapper)) throw typeError("other argument must be K instance");
  if (self.object === undefined || other.object === undefined) throw attributeError("object");
  return compare(asCallee(self.comparator).call(self.object, other.object), 0, operator);
}

defineType<KeyWrapper>({
  name: "functools.KeyWrapper",
  layout: KeyWrapper,
  slots: {
    call: (self, args, names) => new KeyWrapper(self.comparator, takeObject.callVector(args, names)),
    ...comparisons(compareKeys),
  },
  members(type) {
    type.member("obj", {
      get: (self) => self.object ?? None,
      set: (self, object) => {
        self.object = object;
      },
    });
    type.property("__text_signature__", () => "(obj)");
  },
});

function reduce(combine: Value, iterable: Value, initial: Value | undefined): Value {
  const iterator = suppress(PyTypeError, () => iterate(iterable));
  if (iterator === undefined) throw typeError("reduce() arg 2 must support iteration");
  let total = initial ?? iterator.next();
  if (total === undefined) throw typeError("reduce() of empty iterable with no initial value");
  for (let item = iterator.next(); item !== undefined; item = iterator.next())
    total = asCallee(combine).call(total, item);
  return total;
}

export default defineModule("_functools", "Tools that operate on functions.", (module) => {
  for (const type of [partialType, placeholderType, cacheType]) module.type(type);
  module.value("Placeholder", Placeholder);
  module.function(
    "reduce(function, iterable, /, initial=?) -- Fold the items into one value with a function of two arguments, from the left.",
    [arg.any, arg.any, arg.maybe],
    reduce,
  );
  module.function(
    "cmp_to_key(mycmp) -- Turn a three-way comparison into a key function.",
    [arg.any],
    (comparator) => new KeyWrapper(comparator, undefined),
  );
});
