/** The wrapper behind `functools.lru_cache` and `functools.cache`. */
import {
  arg,
  asCallee,
  call,
  defineType,
  foldHash,
  getAttribute,
  hashBits,
  hasIndex,
  intFromSize,
  intType,
  isCallable,
  type KeywordNames,
  lastHash,
  NO_KEYWORDS,
  None,
  PyDict,
  PyObject,
  PyTuple,
  strType,
  toSize,
  typeError,
  typeOf,
  type Value,
} from "../../runtime/index.ts";
import { bindAsMethod } from "./partial.ts";

/** Parts a key's positional arguments from its keywords. */
const KEYWORD_MARK = new PyObject();

/** A link in a ring that runs from the least recently used result to the most. */
class Entry extends PyObject {
  older: Entry = this;
  newer: Entry = this;

  constructor(
    readonly key: Value,
    readonly hash: number,
    readonly result: Value,
  ) {
    super();
  }

  unlink(): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
  }

  linkBefore(next: Entry): void {
    this.older = next.older;
    this.newer = next;
    next.older.newer = this;
    next.older = this;
  }
}

class Cache extends PyObject {
  hits = 0;
  misses = 0;
  /** Holds bare results when there is no limit, and entries otherwise. */
  readonly results = new PyDict();
  /** The ring's fixed point, just after the newest entry. */
  private ring = new Entry(None, 0, None);

  constructor(
    readonly callable: PyObject,
    readonly maxSize: number | undefined,
    readonly isTyped: boolean,
    readonly infoType: Value,
  ) {
    super();
  }

  override call(...args: Value[]): Value {
    return this.callVector(args, NO_KEYWORDS);
  }

  override callVector(args: Value[], names: KeywordNames): Value {
    if (this.maxSize === 0) return this.compute(args, names);
    const key = this.keyOf(args, names);
    // A dict finds strings and ints by itself. Anything else is hashed once only.
    const hash = typeof key === "object" ? foldHash(hashBits(key), lastHash.high) : 0;
    const index = this.find(key, hash);
    if (index >= 0) return this.recall(this.results.values[index] as Value);
    const result = this.compute(args, names);
    this.remember(key, hash, result);
    return result;
  }

  clear(): void {
    this.results.clear();
    this.ring = new Entry(None, 0, None);
    this.hits = 0;
    this.misses = 0;
  }

  private keyOf(args: Value[], names: KeywordNames): Value {
    if (names.length === 0 && !this.isTyped) {
      const isBare = args.length === 1 && (typeOf(args[0]) === intType || typeOf(args[0]) === strType);
      return isBare ? args[0] : new PyTuple(args);
    }
    const parts = names.length === 0 ? args.slice() : [...args, KEYWORD_MARK, ...names];
    return new PyTuple(this.isTyped ? parts.concat(args.map(typeOf)) : parts);
  }

  private find(key: Value, hash: number): number {
    return typeof key === "object" ? this.results.indexOfHashed(key, hash) : this.results.indexOf(key);
  }

  private compute(args: Value[], names: KeywordNames): Value {
    this.misses++;
    return args.length === 1 && names.length === 0
      ? this.callable.call(args[0])
      : this.callable.callVector(args, names);
  }

  private recall(stored: Value): Value {
    this.hits++;
    if (!(stored instanceof Entry)) return stored;
    stored.unlink();
    stored.linkBefore(this.ring);
    return stored.result;
  }

  private remember(key: Value, hash: number, result: Value): void {
    let stored = result;
    if (this.maxSize !== undefined) {
      // The call may have cached this very key.
      if (this.find(key, hash) >= 0) return;
      if (this.results.size >= this.maxSize) this.evict(this.ring.newer);
      const entry = new Entry(key, hash, result);
      entry.linkBefore(this.ring);
      stored = entry;
    }
    if (typeof key === "object") this.results.setHashed(key, hash, stored);
    else this.results.set(key, stored);
  }

  private evict(entry: Entry): void {
    entry.unlink();
    const index = this.find(entry.key, entry.hash);
    if (index >= 0) this.results.deleteAt(index);
  }
}

function newCache(callable: Value, maxSize: Value, isTyped: boolean, infoType: Value): Cache {
  if (!isCallable(callable)) throw typeError("the first argument must be callable");
  if (maxSize !== None && !hasIndex(maxSize)) throw typeError("maxsize should be integer or None");
  return new Cache(asCallee(callable), maxSize === None ? undefined : Math.max(0, toSize(maxSize)), isTyped, infoType);
}

export const cacheType = defineType<Cache>({
  name: "functools._lru_cache_wrapper",
  layout: Cache,
  doc: "A function that remembers its most recent results.",
  instanceDict: true,
  weakReferenceable: true,
  slots: { call: (self, args, names) => self.callVector(args, names), descriptorGet: bindAsMethod },
  members(type) {
    type.new(
      "(user_function, maxsize, typed, cache_info_type)",
      [arg.any, arg.any, arg.bool, arg.any],
      (_, callable, maxSize, isTyped, infoType) => newCache(callable, maxSize, isTyped, infoType),
    );
    type.method("cache_info() -- Report the hits, the misses, the limit and the size.", [], (self) =>
      call(
        self.infoType,
        self.hits,
        self.misses,
        self.maxSize === undefined ? None : intFromSize(self.maxSize),
        self.results.size,
      ),
    );
    type.method("cache_clear() -- Forget the results and the statistics.", [], (self) => self.clear());
    type.method("__reduce__() -- Support pickling.", [], (self) => getAttribute(self, "__qualname__"));
    type.method("__copy__() -- Return the function itself.", [], (self) => self);
    type.method("__deepcopy__(memo, /) -- Return the function itself.", [arg.any], (self) => self);
  },
});
