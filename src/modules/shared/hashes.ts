/** What the hash modules have in common: Python's hash objects around the state of a digest. */
import {
  arg,
  bufferError,
  defineType,
  getBuffer,
  hexOf,
  isBytesLike,
  isStr,
  type ModuleBuilder,
  overflowError,
  PyBytes,
  PyObject,
  type PyType,
  type TypeBuilder,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";

export interface HashState {
  readonly blockLen: number;
  readonly outputLen: number;
  update(data: Uint8Array): unknown;
  clone(): HashState;
  /** Both end the state's life. */
  digest(): Uint8Array;
  xof?(length: number): Uint8Array;
}

export class HashObject extends PyObject {
  constructor(
    readonly name: string,
    readonly state: HashState,
  ) {
    super();
  }
}

export type HashClass = new (name: string, state: HashState) => HashObject;

export function hashedBytes(value: Value): Uint8Array {
  if (value instanceof PyBytes) return value.bytes;
  if (isStr(value)) throw typeError("Strings must be encoded before hashing");
  if (!isBytesLike(value)) throw typeError("object supporting the buffer API required");
  const view = getBuffer(value, 0);
  view.release?.();
  if (view.strides) throw bufferError("Buffer must be single dimension");
  return view.bytes;
}

/** Hashes a constructor's data, which may also come under its older name, `string`. */
export function startHash(state: HashState, data: Value | undefined, string: Value | undefined): HashState {
  if (data !== undefined && string !== undefined) {
    throw typeError(
      "'data' and 'string' are mutually exclusive and support for 'string' keyword parameter " +
        "is slated for removal in a future version.",
    );
  }
  const initial = data ?? string;
  if (initial !== undefined) state.update(hashedBytes(initial));
  return state;
}

export const CONSTRUCTOR_PARAMETERS = "(data=?, *, usedforsecurity=True, string=?)";
export const CONSTRUCTOR_ARGUMENTS = [arg.maybe, arg.bool, arg.maybe] as const;

function squeeze({ state }: HashObject, length: number): Uint8Array {
  if (length < 0) throw valueError("negative digest length");
  if (length >= 2 ** 29) throw overflowError("digest length is too large");
  return state.clone().xof?.(length) as Uint8Array;
}

/** @param isExtendable Whether the caller chooses the digest's length, as with SHAKE. */
export function addHashMembers(type: TypeBuilder<HashObject>, layout: HashClass, isExtendable: boolean): void {
  type.method("update(data, /) -- Hash more data.", [hashedBytes], (self, data) => void self.state.update(data));
  type.method("copy() -- An independent copy of the state.", [], (self) => new layout(self.name, self.state.clone()));
  if (isExtendable) {
    type.method(
      "digest(length) -- The digest so far.",
      [arg.size],
      (self, length) => new PyBytes(squeeze(self, length)),
    );
    type.method("hexdigest(length) -- The digest so far, in hexadecimal.", [arg.size], (self, length) =>
      hexOf(squeeze(self, length)),
    );
  } else {
    type.method("digest() -- The digest so far.", [], (self) => new PyBytes(self.state.clone().digest()));
    type.method("hexdigest() -- The digest so far, in hexadecimal.", [], (self) => hexOf(self.state.clone().digest()));
  }
  type.property("name", (self) => self.name);
  type.property("block_size", (self) => self.state.blockLen);
  type.property("digest_size", (self) => (isExtendable ? 0 : self.state.outputLen));
}

export interface HashType {
  readonly type: PyType;
  readonly layout: HashClass;
}

export function defineHashType(
  name: string,
  isExtendable = false,
  members?: (type: TypeBuilder<HashObject>, layout: HashClass) => void,
): HashType {
  const layout = class extends HashObject {};
  const type = defineType<HashObject>({
    name,
    layout,
    members(builder) {
      addHashMembers(builder, layout, isExtendable);
      members?.(builder, layout);
    },
  });
  return { type, layout };
}

export interface Algorithm {
  create(): HashState;
}

/** Declares `functionName(data)`, which starts a hash called `name`. */
export function addConstructor(
  module: ModuleBuilder,
  functionName: string,
  name: string,
  layout: HashClass,
  algorithm: Algorithm,
): Value {
  return module.function(
    `${functionName}${CONSTRUCTOR_PARAMETERS} -- Start a ${name} hash.`,
    CONSTRUCTOR_ARGUMENTS,
    (data, _usedForSecurity, string) => new layout(name, startHash(algorithm.create(), data, string)),
  );
}

/** The size from which CPython hashes without its global lock. The tests of the library read it. */
export const GIL_MINSIZE = 2048;
