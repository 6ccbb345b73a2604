/** `_CData`, its metaclasses' common base, and the way each family of C types is declared. */
import {
  arg,
  attributeError,
  audit,
  type BufferView,
  call,
  callMethod,
  callVector,
  defineType,
  dictFromRecord,
  dictType,
  getAttribute,
  type Int,
  importAttribute,
  intFromSize,
  type Layout,
  None,
  PyBytes,
  PyDict,
  PyMemoryView,
  PyTuple,
  PyType,
  readableBytes,
  reprText,
  type Slots,
  strFromText,
  systemError,
  type TypeBehaviour,
  type TypeBuilder,
  typeError,
  typeType,
  type Value,
  ValueError,
  valueError,
  WeakHandle,
} from "../../runtime/index.ts";
import { dataFromParam } from "./arguments.ts";
import { findSymbol, handleOfLibrary } from "./libraries.ts";
import { Block, placeAt } from "./memory.ts";
import { CData, type CType, dataAt, isCType, type MaybeCType, newData, requireCType, type TypeInfo } from "./model.ts";

function checkRoom(available: number, type: CType, offset: number): void {
  if (offset < 0) throw valueError("offset cannot be negative");
  if (type.info.size <= available - offset) return;
  throw valueError(`Buffer size too small (${available} instead of at least ${type.info.size + offset} bytes)`);
}

function fromBuffer(type: CType, source: Value, offset: number): CData {
  // The view holds the export, which keeps the source from being resized.
  const view = PyMemoryView.of(source);
  if (view.readonly) throw typeError("underlying buffer is not writable");
  if (getAttribute(view, "c_contiguous") === false) throw typeError("underlying buffer is not C contiguous");
  const bytes = readableBytes(view);
  checkRoom(bytes.length, type, offset);
  const data = dataAt(type, { block: new Block(bytes), offset });
  data.keep(0xffffffff, view);
  return data;
}

function fromAddress(type: PyType, address: Int): CData {
  const ctype = requireCType(type);
  audit("ctypes.cdata", address);
  return dataAt(ctype, placeAt(address, ctype.info.size));
}

function addConstructors(meta: TypeBuilder<MaybeCType>): void {
  meta.method("from_address(value, /) -- The C value at an address.", [arg.int], fromAddress);
  meta.method(
    "from_buffer(obj, offset=0, /) -- A C value that shares a writable buffer.",
    [arg.any, arg.size],
    (type, source, offset) => fromBuffer(requireCType(type), source, offset),
  );
  meta.method(
    "from_buffer_copy(buffer, offset=0, /) -- A C value copied from a buffer.",
    [arg.bytes, arg.size],
    (type, bytes, offset) => {
      checkRoom(bytes.length, requireCType(type), offset);
      const data = newData(type as CType);
      data.bytes.set(bytes.subarray(offset, offset + data.size));
      return data;
    },
  );
  meta.method("in_dll(dll, name, /) -- A variable that a library exports.", [arg.any, arg.name], (type, dll, name) => {
    audit("ctypes.dlsym", dll, strFromText(name));
    return fromAddress(type, findSymbol(handleOfLibrary(dll), name, ValueError));
  });
}

/** `item * length`, which is the same class for as long as that is in use. */
function arrayTypeOf(item: PyType, length: number): Value {
  if (length < 0) throw valueError(`Array length must be >= 0, not ${length}`);
  if (!isCType(item)) throw typeError("_type_ must have storage info");
  item.info.arrayTypes ??= new Map();
  const known = item.info.arrayTypes.get(length)?.get();
  if (known !== undefined) return known;
  const arrayBase = dataType.nativeSubclasses.find(({ name }) => name === "Array") as PyType;
  const namespace = dictFromRecord({ _length_: intFromSize(length), _type_: item });
  const name = strFromText(`${item.name}_Array_${length}`);
  const made = call(arrayBase.type, name, new PyTuple([arrayBase]), namespace) as PyType;
  item.info.arrayTypes.set(length, new WeakHandle(made));
  return made;
}

function storageOf(type: MaybeCType): TypeInfo {
  if (type.info === undefined) throw typeError(`${reprText(type)} must have storage info`);
  return type.info;
}

const commonMetaclass = defineType<MaybeCType>({
  name: "_ctypes.CType_Type",
  layout: PyType,
  base: typeType,
  subclassable: true,
  doc: "The base of the metaclasses of C types.",
  slots: { repeat: arrayTypeOf },
  members(meta) {
    addConstructors(meta);
    meta.property("__pointer_type__", {
      get(type) {
        const { pointerType } = storageOf(type);
        if (pointerType === undefined) throw attributeError(`${reprText(type)} has no attribute '__pointer_type__'`);
        return pointerType;
      },
      set(type, value) {
        storageOf(type).pointerType = value;
      },
      delete(type) {
        storageOf(type).pointerType = undefined;
      },
    });
  },
});

function exportData(self: CData): BufferView {
  const { format, shape = [] } = self.info;
  let element = self.info;
  while (element.kind === "array") element = (element.item as CType).info;
  const view = { exporter: self, bytes: self.bytes, readonly: false };
  // No item describes a value that was resized.
  if (self.size !== self.info.size) return { ...view, format: "B", itemSize: 1 };
  return { ...view, format, itemSize: element.size, shape };
}

function addPickling(type: TypeBuilder<CData>): void {
  type.method("__reduce__() -- Pickle the bytes and the attributes.", [], (self) => {
    if (self.info.hasPointer) throw valueError("ctypes objects containing pointers cannot be pickled");
    const state = new PyTuple([getAttribute(self, "__dict__"), new PyBytes(self.bytes.slice())]);
    return new PyTuple([importAttribute("_ctypes", "_unpickle"), new PyTuple([self.type, state])]);
  });
  type.method(
    "__setstate__(dict, data, /) -- Restore a pickled value.",
    [arg.instance(dictType, PyDict), arg.bytes],
    (self, attributes, bytes) => {
      self.bytes.set(bytes.subarray(0, self.size));
      callMethod(getAttribute(self, "__dict__"), "update", attributes);
    },
  );
}

export const dataType: PyType = defineType({
  name: "_ctypes._CData",
  layout: CData,
  subclassable: true,
  doc: "The base of all C values.",
  slots: {
    buffer: exportData,
    hash() {
      throw typeError("unhashable type");
    },
  },
  members(type) {
    type.member("_b_base_", (self) => self.base ?? None);
    type.member("_b_needsfree_", (self) => Number(self.ownsMemory));
    type.member("_objects", (self) => self.kept ?? None);
    type.method("__ctypes_from_outparam__() -- What an output parameter returns.", [], (self) => self);
    addPickling(type);
  },
});

export interface Family<Self extends CData> extends TypeBehaviour<Self> {
  readonly name: string;
  readonly layout: Layout<Self>;
  readonly metaclassName: string;
  /** Reads the attributes of a new class, and gives it its `info` unless it is abstract. */
  readonly prepare: (type: MaybeCType, definition: Value[]) => void;
  readonly fromParam?: (type: PyType, value: Value) => Value;
  readonly metaclassSlots?: Partial<Slots<MaybeCType>>;
  readonly metaclassMembers?: (meta: TypeBuilder<MaybeCType>) => void;
}

/** Declares an abstract base, such as `Structure`, along with its metaclass. */
export function defineFamily<Self extends CData>(family: Family<Self>): PyType {
  const metaclass = defineType<MaybeCType>({
    name: `_ctypes.${family.metaclassName}`,
    layout: PyType,
    base: commonMetaclass,
    subclassable: true,
    doc: `The metaclass of ${family.name}.`,
    slots: family.metaclassSlots,
    members(meta) {
      meta.init("(*args, **kwargs)", arg.vector, (type, args, names) => {
        callVector(typeType.lookup("__init__") as Value, [type, ...args], names);
        if (!type.isHeapType || type.info) throw systemError(`StgInfo of '${type.name}' is already initialized.`);
        family.prepare(type, args);
      });
      meta.method(
        "from_param(value, /) -- Convert an argument of a call.",
        [arg.any],
        family.fromParam ?? dataFromParam,
      );
      family.metaclassMembers?.(meta);
    },
  });
  const base = defineType({
    ...family,
    name: `_ctypes.${family.name}`,
    base: dataType,
    subclassable: true,
    members(type) {
      type.new("(*args, **kwargs)", arg.vector, (subclass) => newData(requireCType(subclass)));
      family.members?.(type);
    },
  });
  metaclass.adoptInstance(base);
  return base;
}

/** A slot for `del`, which no part of a C value allows. */
export function undeletable(message: string): () => never {
  return () => {
    throw typeError(message);
  };
}
