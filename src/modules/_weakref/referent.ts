/** Which weak references point to an object, and calling their callbacks once it is gone. */
import {
  addressText,
  call,
  collectIfDue,
  collectorState,
  findAttribute,
  instantiate,
  interpreterState,
  isStr,
  None,
  PyObject,
  type PyType,
  REFERENT,
  Resumable,
  runReporting,
  type Str,
  strFromText,
  textOf,
  typeError,
  typeName,
  type Value,
  WeakHandle,
} from "../../runtime/index.ts";

/** A reference or a proxy. */
export class WeakPointer extends PyObject {
  constructor(
    readonly target: WeakHandle<PyObject>,
    public callback: Value | undefined,
  ) {
    super();
  }
}

/** The pointers are held weakly too: one that is itself garbage gets no callback. */
class Referent {
  /** The plain reference and the plain proxy, which all who ask for one share. */
  reference: WeakHandle<WeakPointer> | undefined = undefined;
  proxy: WeakHandle<WeakPointer> | undefined = undefined;
  /** Those with a callback or of a subclass, oldest first. */
  others: WeakHandle<WeakPointer>[] = [];

  constructor(readonly target: WeakHandle<PyObject>) {}
}

const registry = interpreterState(() => {
  collectorState().sweepWeakReferences = sweep;
  return { sharedReferents: new WeakMap<PyObject, Referent>(), watched: [] as Referent[] };
});

/** A generator or an instance of a class carries its own record, which is cheaper than a `WeakMap`. Interpreters may share others. */
type Carrier = PyObject & { [REFERENT]?: Referent };

function mayBeShared(object: PyObject): boolean {
  return !object.type.isHeapType && !(object instanceof Resumable);
}

function findReferent(object: Carrier): Referent | undefined {
  const referent = mayBeShared(object) ? registry().sharedReferents.get(object) : object[REFERENT];
  // An object that its finalizer brought back has the record of references that have died.
  return referent?.target.get() === object ? referent : undefined;
}

function referentFor(object: Value): Referent {
  if (typeof object !== "object" || !object.type.isWeakReferenceable) {
    throw typeError(`cannot create weak reference to '${typeName(object)}' object`);
  }
  const known = findReferent(object);
  if (known !== undefined) return known;
  const referent = new Referent(new WeakHandle(object));
  if (mayBeShared(object)) registry().sharedReferents.set(object, referent);
  else (object as Carrier)[REFERENT] = referent;
  return referent;
}

/** `shared` says which of the plain pointers may serve, if there is no callback. */
export function pointTo(
  object: Value,
  type: PyType,
  callback: Value,
  shared: "reference" | "proxy" | undefined,
): WeakPointer {
  const referent = referentFor(object);
  const slot = callback === None ? shared : undefined;
  const existing = slot && referent[slot]?.get();
  if (existing) return existing;
  const pointer = instantiate(type, WeakPointer, referent.target, callback === None ? undefined : callback);
  if (slot) referent[slot] = new WeakHandle(pointer);
  else if (referent.others.push(new WeakHandle(pointer)) === 1) registry().watched.push(referent);
  collectIfDue();
  return pointer;
}

function livePointers({ reference, proxy, others }: Referent): WeakPointer[] {
  return [reference, proxy, ...others.toReversed()].flatMap((handle) => handle?.get() ?? []);
}

export function pointersTo(object: Value): WeakPointer[] {
  const referent = typeof object === "object" ? findReferent(object) : undefined;
  return referent === undefined ? [] : livePointers(referent);
}

function sweep(): (() => void)[] {
  const state = registry();
  const orphans: WeakPointer[] = [];
  state.watched = state.watched.filter((referent) => {
    referent.others = referent.others.filter((handle) => !handle.isDead);
    if (!referent.target.isDead) return referent.others.length > 0;
    for (const pointer of livePointers(referent)) orphans.push(pointer);
    return false;
  });
  return orphans.filter((pointer) => pointer.callback !== undefined).map((pointer) => () => runCallback(pointer));
}

function runCallback(pointer: WeakPointer): void {
  const callback = pointer.callback as Value;
  pointer.callback = undefined;
  runReporting("calling weakref callback", callback, () => call(callback, pointer));
}

/** The repr of a reference or a proxy. */
export function describePointer(kind: string, pointer: WeakPointer, name?: string): Str {
  const start = `<${kind} at ${addressText(pointer)}`;
  const target = pointer.target.get();
  if (target === undefined) return `${start}; dead>`;
  const { type } = target;
  const module = findAttribute(type, "__module__");
  const prefix = isStr(module) && module !== "builtins" && module !== "__main__" ? `${textOf(module)}.` : "";
  const suffix = name === undefined ? "" : ` (${name})`;
  return strFromText(`${start}; to '${prefix}${type.qualifiedName}' at ${addressText(target)}${suffix}>`);
}
