import {
  arg,
  defineModule,
  defineType,
  errorWithMessage,
  isStr,
  newExceptionClass,
  PyBytes,
  reprText,
  textOf,
  typeError,
  type Value,
  ValueError,
} from "../runtime/index.ts";
import { hmacRepr, keyableName, startHmac } from "./_hashlib/index.ts";
import { addHashMembers, GIL_MINSIZE, HashObject, hashedBytes } from "./shared/hashes.ts";

/** The hashes that have a `compute_` function, under the names that those carry. */
const SHORTCUTS = "md5 sha1 sha224 sha256 sha384 sha512 sha3_224 sha3_256 sha3_384 sha3_512 blake2s_32 blake2b_32";

class KeyedHash extends HashObject {}

const hmacType = defineType<HashObject>({
  name: "_hmac.HMAC",
  layout: KeyedHash,
  doc: "The state of a keyed hash.",
  slots: { repr: hmacRepr },
  members: (type) => addHashMembers(type, KeyedHash, false),
});

function compute(name: string, key: Uint8Array, message: Uint8Array): PyBytes {
  return new PyBytes(startHmac(name, key, new PyBytes(message)).digest());
}

export default defineModule("_hmac", "Keyed hashes.", (module) => {
  const unknownHash = module.type(newExceptionClass("_hmac.UnknownHashError", [ValueError]));
  const nameOf = (digest: Value): string => {
    const name = isStr(digest) ? keyableName(textOf(digest)) : undefined;
    if (name === undefined) throw errorWithMessage(unknownHash, `unsupported hash type: ${reprText(digest)}`);
    return name;
  };
  module.type(hmacType);
  module.value("_GIL_MINSIZE", GIL_MINSIZE);
  module.function(
    "new(key, msg=None, digestmod=?) -- Start a keyed hash.",
    [hashedBytes, arg.any, arg.maybe],
    (key, message, digest) => {
      if (digest === undefined) throw typeError("new() missing 1 required argument 'digestmod'");
      const name = nameOf(digest);
      return new KeyedHash(`hmac-${name}`, startHmac(name, key, message));
    },
  );
  module.function(
    "compute_digest(key, msg, digest) -- A keyed hash, in one call.",
    [hashedBytes, hashedBytes, nameOf],
    (key, message, name) => compute(name, key, message),
  );
  for (const shortcut of SHORTCUTS.split(" ")) {
    const name = shortcut.replace(/_32$/, "");
    module.function(`compute_${shortcut}(key, msg, /)`, [hashedBytes, hashedBytes], (key, message) =>
      compute(name, key, message),
    );
  }
});
