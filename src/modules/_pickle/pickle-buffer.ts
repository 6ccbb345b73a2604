/** `pickle.PickleBuffer`: marks memory that protocol 5 may carry out of band. */
import {
  addReleaseMethod,
  arg,
  bufferError,
  defineType,
  getAttribute,
  getBuffer,
  isTrue,
  PyMemoryView,
  PyObject,
  valueError,
} from "../../runtime/index.ts";

export class PickleBuffer extends PyObject {
  constructor(private held: PyMemoryView | undefined) {
    super();
  }

  get view(): PyMemoryView {
    if (this.held === undefined) throw valueError("operation forbidden on released PickleBuffer object");
    return this.held;
  }

  get isContiguous(): boolean {
    return isTrue(getAttribute(this.view, "contiguous"));
  }

  /** A flat view of the bytes, in the order in which they lie. */
  raw(): PyMemoryView {
    const { view } = this;
    if (!this.isContiguous) throw bufferError("cannot extract raw buffer from non-contiguous buffer");
    return view.derive({ ...view.geometry, itemSize: 1, shape: [view.byteLength], strides: [1] }, "B");
  }

  release(): void {
    this.held?.release();
    this.held = undefined;
  }
}

export const pickleBufferType = defineType<PickleBuffer>({
  name: "pickle.PickleBuffer",
  layout: PickleBuffer,
  doc: "Wraps a buffer so that it can be pickled out of band.",
  weakReferenceable: true,
  slots: {
    // The memory is lent by its owner, so that the loan can outlive this wrapper.
    buffer(self, flags) {
      const loan = self.view.derive(self.view.geometry);
      const view = loan.export(flags);
      const release = (): void => {
        view.release?.();
        loan.release();
      };
      return { ...view, exporter: loan.exporter, release };
    },
  },
  members(type) {
    type.new("(buffer, /)", [arg.any], (_, source) => new PickleBuffer(PyMemoryView.fromExport(getBuffer(source))));
    type.method("raw() -- Return a flat memoryview of the bytes, which must be contiguous.", [], (self) => self.raw());
    type.method("release() -- Let go of the buffer.", [], (self) => self.release());
    addReleaseMethod(type);
  },
});
