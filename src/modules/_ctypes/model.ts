/** What a C type and a C value are, and how a value keeps alive the memory that it points to. */
import {
  instantiate,
  None,
  PyDict,
  PyObject,
  PyType,
  typeError,
  type Value,
  type WeakHandle,
} from "../../runtime/index.ts";
import type { Field } from "./fields.ts";
import type { Prototype } from "./functions.ts";
import { allocate, type Block, bytesAt, type Place } from "./memory.ts";
import type { Scalar } from "./scalars.ts";

export type Kind = "simple" | "array" | "pointer" | "structure" | "union" | "function";

export interface TypeInfo {
  readonly kind: Kind;
  size: number;
  alignment: number;
  /** The buffer protocol's format, and for an array its shape. */
  format: string;
  shape?: readonly number[];
  /** Set once the type is in use, after which its fields cannot be given. */
  isFinal?: boolean;
  /** Whether a value is or holds a pointer, and so cannot be pickled. */
  hasPointer?: boolean;
  scalar?: Scalar;
  /** Whether a simple type derives from `_SimpleCData` itself, so that its values are read as Python's own. */
  isFundamental?: boolean;
  /** What an array holds or a pointer points to. */
  item?: CType;
  /** The items of an array. */
  length?: number;
  /** Those of the bases first. */
  fields?: readonly Field[];
  prototype?: Prototype;
  pointerType?: Value;
  arrayTypes?: Map<number, WeakHandle<PyType>>;
}

/** A class made by one of this module's metaclasses. */
export interface MaybeCType extends PyType {
  /** Absent from the abstract bases. */
  info?: TypeInfo;
}

export type CType = PyType & { readonly info: TypeInfo };

export function isCType(value: Value | undefined): value is CType {
  return value instanceof PyType && (value as MaybeCType).info !== undefined;
}

export function requireCType(type: PyType): CType {
  if (!isCType(type)) throw typeError("abstract class");
  return type;
}

export class CData extends PyObject implements Place {
  block: Block;
  offset: number;
  size: number;
  ownsMemory = false;
  /** The value that this one is a part of, or was reached through, and its position there. */
  base: CData | undefined = undefined;
  index = 0;
  /** `_objects`: what the memory points to. Only a value without a base has any. */
  kept: Value | undefined = undefined;

  constructor(
    readonly info: TypeInfo,
    place: Place,
  ) {
    super();
    this.block = place.block;
    this.offset = place.offset;
    this.size = info.size;
    info.isFinal = true;
  }

  get bytes(): Uint8Array {
    return bytesAt(this, this.size);
  }

  get root(): CData {
    let root: CData = this;
    while (root.base !== undefined) root = root.base;
    return root;
  }

  /** What must stay alive along with a copy of this value. */
  keptObjects(): Value {
    const { root } = this;
    root.kept ??= root.info.kind === "simple" ? None : new PyDict();
    return root.kept;
  }

  /** Keeps `target` alive until the part at `index` is next given something to keep. */
  keep(index: number, target: Value): void {
    if (target === None) return;
    const kept = this.keptObjects();
    if (kept instanceof PyDict && this.root.info.scalar?.code !== "O") kept.set(this.pathTo(index), target);
    else this.root.kept = target;
  }

  private pathTo(index: number): string {
    let path = index.toString(16);
    for (let part: CData = this; part.base !== undefined; part = part.base) path += `:${part.index.toString(16)}`;
    return path;
  }
}

/** A value in memory that something else owns. */
export function dataAt(type: CType, place: Place): CData {
  return instantiate(type, CData, type.info, place);
}

export function newData(type: CType): CData {
  const data = dataAt(type, allocate(type.info.size));
  data.ownsMemory = true;
  return data;
}

export function partOf(base: CData, index: number, type: CType, place: Place): CData {
  const part = dataAt(type, place);
  part.base = base;
  part.index = index;
  return part;
}

/** The code of the simple type that an array holds or a pointer points to. */
export function itemCode(info: TypeInfo): string | undefined {
  return info.item?.info.scalar?.code;
}
