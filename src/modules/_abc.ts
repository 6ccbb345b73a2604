/** The registries and caches behind `abc.ABCMeta`. */
import {
  AssertionError,
  arg,
  attributeName,
  call,
  callMethod,
  defineModule,
  defineType,
  EMPTY_TUPLE,
  findAttribute,
  forEach,
  forEachEntry,
  frozensetType,
  getAttribute,
  importAttribute,
  interpreterState,
  isSubclassOf,
  isTrue,
  makeError,
  NotImplemented,
  PyList,
  PyObject,
  PyTuple,
  PyType,
  runtimeError,
  setAttribute,
  setType,
  toArray,
  typeError,
  typeOf,
  typeType,
  type Value,
  WeakHandle,
} from "../runtime/index.ts";

/** A set of classes that keeps none of them alive. */
class ClassSet {
  private readonly members = new WeakSet<PyObject>();
  private handles: WeakHandle<PyObject>[] = [];
  private pruneAt = 64;

  has(member: Value): boolean {
    return this.members.has(member as PyObject);
  }

  add(member: PyObject): void {
    if (this.members.has(member)) return;
    this.members.add(member);
    if (this.handles.push(new WeakHandle(member)) < this.pruneAt) return;
    this.handles = this.handles.filter((handle) => !handle.isDead);
    this.pruneAt = 64 + 2 * this.handles.length;
  }

  list(): PyObject[] {
    return this.handles.flatMap((handle) => handle.get() ?? []);
  }
}

/** The `_abc_impl` of an abstract base class. The sets are made on first need. */
class AbcData extends PyObject {
  registered: ClassSet | undefined = undefined;
  subclasses: ClassSet | undefined = undefined;
  /** Classes found not to be subclasses. Any registration may change that, so it holds only for `token`. */
  strangers: ClassSet | undefined = undefined;
  token = registrations().count;

  /** What an earlier check found. */
  recall(candidate: Value): boolean | undefined {
    if (this.subclasses?.has(candidate)) return true;
    return this.strangers?.has(candidate) && this.token === registrations().count ? false : undefined;
  }

  remember(candidate: PyType, isSubclass: boolean): void {
    const name = isSubclass ? "subclasses" : "strangers";
    this[name] ??= new ClassSet();
    this[name].add(candidate);
  }
}

defineType({ name: "_abc._abc_data", layout: AbcData, doc: "The state of one abstract base class." });

const registrations = interpreterState(() => ({ count: 0 }));

function dataOf(abc: Value): AbcData {
  const data = (abc instanceof PyType ? abc.lookup("_abc_impl") : undefined) ?? getAttribute(abc, "_abc_impl");
  if (!(data instanceof AbcData)) throw typeError("_abc_impl is set to a wrong type");
  return data;
}

function isAbstract(value: Value | undefined): boolean {
  return value !== undefined && isTrue(findAttribute(value, "__isabstractmethod__") ?? false);
}

function abstractNames(abc: Value): Value[] {
  const names: Value[] = [];
  const namespace = abc instanceof PyType ? abc.dict.copy() : getAttribute(abc, "__dict__");
  forEachEntry(namespace, (name, value) => {
    if (isAbstract(value)) names.push(name);
  });
  for (const base of toArray(getAttribute(abc, "__bases__"))) {
    forEach(findAttribute(base, "__abstractmethods__") ?? EMPTY_TUPLE, (name) => {
      if (isAbstract(findAttribute(abc, attributeName(name)))) names.push(name);
    });
  }
  return names;
}

/** The bits of `__abc_tpflags__`, by which `collections.abc` tells `match` what its classes are. */
const SEQUENCE_FLAG = 1 << 5;
const MAPPING_FLAG = 1 << 6;

function initialize(abc: Value): void {
  setAttribute(abc, "__abstractmethods__", frozensetType.call(new PyList(abstractNames(abc))));
  setAttribute(abc, "_abc_impl", new AbcData());
  if (!(abc instanceof PyType)) return;
  const flags = abc.dict.getName("__abc_tpflags__");
  if (flags === undefined) return;
  typeType.slots.deleteAttribute(abc, "__abc_tpflags__");
  if (typeof flags !== "number") return;
  if (flags & SEQUENCE_FLAG && flags & MAPPING_FLAG) {
    throw typeError("__abc_tpflags__ cannot be both Py_TPFLAGS_SEQUENCE and Py_TPFLAGS_MAPPING");
  }
  if (flags & SEQUENCE_FLAG) abc.collectionKind = "sequence";
  if (flags & MAPPING_FLAG) abc.collectionKind = "mapping";
}

function register(abc: Value, subclass: Value): Value {
  if (!(subclass instanceof PyType)) throw typeError("Can only register classes");
  if (!isSubclassOf(subclass, abc)) {
    if (isSubclassOf(abc, subclass)) throw runtimeError("Refusing to create an inheritance cycle");
    const data = dataOf(abc);
    data.registered ??= new ClassSet();
    data.registered.add(subclass);
    registrations().count++;
    if (abc instanceof PyType && abc.collectionKind) spreadCollectionKind(subclass, abc.collectionKind);
  }
  return subclass;
}

function spreadCollectionKind(type: PyType, kind: PyType["collectionKind"]): void {
  if (!type.isHeapType || type.collectionKind === kind) return;
  type.collectionKind = kind;
  for (const reference of type.heapSubclasses) {
    const subclass = reference.get();
    if (subclass) spreadCollectionKind(subclass, kind);
  }
}

function instanceCheck(abc: Value, instance: Value): Value {
  const data = dataOf(abc);
  const actual = typeOf(instance);
  const claimed = typeof instance === "object" ? getAttribute(instance, "__class__") : actual;
  const known = data.recall(claimed);
  if (known === true || (known === false && claimed === actual)) return known;
  const verdict = callMethod(abc, "__subclasscheck__", claimed);
  return claimed === actual || isTrue(verdict) ? verdict : callMethod(abc, "__subclasscheck__", actual);
}

function subclassCheck(abc: Value, candidate: Value): boolean {
  if (!(candidate instanceof PyType)) throw typeError("issubclass() arg 1 must be a class");
  const data = dataOf(abc);
  const known = data.recall(candidate);
  if (known !== undefined) return known;
  if (data.token !== registrations().count) {
    data.strangers = undefined;
    data.token = registrations().count;
  }
  const verdict = decide(abc, data, candidate);
  data.remember(candidate, verdict);
  return verdict;
}

function decide(abc: Value, data: AbcData, candidate: PyType): boolean {
  const verdict = callMethod(abc, "__subclasshook__", candidate);
  if (typeof verdict === "boolean") return verdict;
  if (verdict !== NotImplemented) {
    throw makeError(AssertionError, "__subclasshook__ must return either False, True, or NotImplemented");
  }
  if (candidate.isSubtypeOf(abc as PyType) || data.registered?.has(candidate)) return true;
  if (data.registered?.list().some((registered) => isSubclassOf(candidate, registered))) return true;
  const subclasses = callMethod(abc, "__subclasses__");
  if (!(subclasses instanceof PyList)) throw typeError("__subclasses__() must return a list");
  return subclasses.items.some((subclass) => isSubclassOf(candidate, subclass));
}

function dump(abc: Value): Value {
  const { registered, subclasses, strangers, token } = dataOf(abc);
  const reference = importAttribute("_weakref", "ref");
  const asSet = (classes: ClassSet | undefined): Value =>
    setType.call(new PyList((classes?.list() ?? []).map((member) => call(reference, member))));
  return new PyTuple([asSet(registered), asSet(subclasses), asSet(strangers), token]);
}

export default defineModule("_abc", "The registries and caches behind the abc module.", (module) => {
  module.function(
    "get_cache_token() -- Return a value that changes whenever a virtual subclass is registered.",
    [],
    () => registrations().count,
  );
  module.function("_abc_init(self, /)", [arg.any], initialize);
  module.function("_abc_register(self, subclass, /)", [arg.any, arg.any], register);
  module.function("_abc_instancecheck(self, instance, /)", [arg.any, arg.any], instanceCheck);
  module.function("_abc_subclasscheck(self, subclass, /)", [arg.any, arg.any], subclassCheck);
  module.function("_get_dump(self, /)", [arg.any], dump);
  module.function("_reset_registry(self, /)", [arg.any], (abc) => {
    dataOf(abc).registered = undefined;
  });
  module.function("_reset_caches(self, /)", [arg.any], (abc) => {
    const data = dataOf(abc);
    data.subclasses = undefined;
    data.strangers = undefined;
  });
});
