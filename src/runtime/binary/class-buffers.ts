/** The buffer protocol as Python code sees it: `__buffer__` and `__release_buffer__`. */
import {
  arg,
  type BufferView,
  callSpecial,
  caught,
  interpreter,
  memoryViewBridge,
  NativeMethod,
  type PyObject,
  type TypeBuilder,
  thread,
  typeError,
  valueError,
} from "../core/index.ts";
import { PyMemoryView } from "./memory-view.ts";

function exportFromClass(self: PyObject, flags: number): BufferView {
  const view = callSpecial(self, "__buffer__", flags);
  if (!(view instanceof PyMemoryView)) throw typeError("__buffer__ returned non-memoryview object");
  const inner = view.export(flags);
  const release = (): void => {
    inner.release?.();
    // A view of the object's own native memory, from `super().__buffer__`, served this export alone.
    const isOwn = view.exporter === self;
    notifyRelease(self, view);
    if (isOwn) view.release();
  };
  return { ...inner, exporter: self, release };
}

function hasReleaseHook(self: PyObject): boolean {
  const hook = self.type.lookup("__release_buffer__");
  return hook !== undefined && !(hook instanceof NativeMethod);
}

function notifyRelease(self: PyObject, view: PyMemoryView): void {
  if (!hasReleaseHook(self)) return;
  const depth = thread.depth;
  try {
    callSpecial(self, "__release_buffer__", view);
  } catch (thrown) {
    const message = `Exception ignored in __release_buffer__ of ${self.type.displayName}`;
    interpreter().reportUnraisable(caught(thrown, depth), message);
  }
}

/** Lets a subclass of a native exporter that defines only `__release_buffer__` hear of the end of an export. */
function watchRelease(view: BufferView): BufferView {
  const self = view.exporter;
  if (!(self.type.lookup("__buffer__") instanceof NativeMethod) || !hasReleaseHook(self)) return view;
  const release = (): void => {
    const shown = PyMemoryView.fromExport(view);
    shown.isRestricted = true;
    notifyRelease(self, shown);
    shown.release();
  };
  return { ...view, release };
}

/** Gives a native exporter its `__release_buffer__`. */
export function addReleaseMethod<Self extends PyObject>(type: TypeBuilder<Self>): void {
  type.method("__release_buffer__(buffer, /) -- Release a view of this object's memory.", [arg.any], (self, view) => {
    if (!(view instanceof PyMemoryView)) throw typeError("expected a memoryview object");
    if (view.isReleased) throw valueError("memoryview's buffer has already been released");
    if (view.exporter !== self) throw valueError("memoryview's buffer does not point to this object");
    view.release();
  });
}

memoryViewBridge.fromExport = (view) => PyMemoryView.fromExport(view);
memoryViewBridge.exportFromClass = exportFromClass;
memoryViewBridge.watchRelease = watchRelease;
