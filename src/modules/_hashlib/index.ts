/** CPython's bridge to OpenSSL, which `hashlib` and `hmac` prefer. It rests on the host, and on `@noble/hashes`. */
import { hmac } from "@noble/hashes/hmac.js";
import {
  addressText,
  arg,
  call,
  defineModule,
  defineType,
  errorWithMessage,
  importAttribute,
  isStr,
  type ModuleBuilder,
  None,
  newExceptionClass,
  PyBytes,
  PyDict,
  PyMappingProxy,
  PyTuple,
  reprText,
  textOf,
  typeError,
  type Value,
  ValueError,
} from "../../runtime/index.ts";
import {
  addConstructor,
  addHashMembers,
  CONSTRUCTOR_ARGUMENTS,
  GIL_MINSIZE,
  type HashClass,
  HashObject,
  type HashState,
  hashedBytes,
  startHash,
} from "../shared/hashes.ts";
import { ALGORITHMS, COMMON_ALGORITHMS, canonicalName, isExtendable } from "./algorithms.ts";
import { fastestAlgorithm } from "./host-digests.ts";
import { derivePbkdf2, deriveScrypt } from "./key-derivation.ts";

class FixedHash extends HashObject {}
class ExtendableHash extends FixedHash {}
class KeyedHash extends HashObject {}

const hashType = defineType<HashObject>({
  name: "_hashlib.HASH",
  layout: FixedHash,
  doc: "The state of a hash.",
  slots: { repr: (self) => `<${self.name} ${self.type.displayName} object @ ${addressText(self)}>` },
  members: (type) => addHashMembers(type, FixedHash, false),
});

const extendableHashType = defineType<HashObject>({
  name: "_hashlib.HASHXOF",
  layout: ExtendableHash,
  base: hashType,
  doc: "The state of a hash whose digest can have any length.",
  members: (type) => addHashMembers(type, ExtendableHash, true),
});

const hmacType = defineType<HashObject>({
  name: "_hashlib.HMAC",
  layout: KeyedHash,
  doc: "The state of a keyed hash.",
  slots: { repr: hmacRepr },
  members: (type) => addHashMembers(type, KeyedHash, false),
});

export function hmacRepr(self: HashObject): string {
  return `<${self.name.slice("hmac-".length)} HMAC object @ ${addressText(self)}>`;
}

/** Python's name for a hash that HMAC can use, or `undefined`. */
export function keyableName(name: string): string | undefined {
  const canonical = canonicalName(name);
  return canonical === undefined || isExtendable(canonical) ? undefined : canonical;
}

export function startHmac(name: string, key: Uint8Array, message: Value): HashState {
  const state = hmac.create(ALGORITHMS[name], key);
  return message === None ? state : state.update(hashedBytes(message));
}

function layoutFor(name: string): HashClass {
  return isExtendable(name) ? ExtendableHash : FixedHash;
}

function addKeyedFunctions(module: ModuleBuilder, nameOf: (digest: Value) => string): void {
  const hashNamed = (name: Value, label: string): string => nameOf(arg.str(name, label));
  module.function(
    "hmac_new(key, msg=None, digestmod=?) -- Start a keyed hash.",
    [arg.bytes, arg.any, arg.maybe],
    (key, message, digest) => {
      if (digest === undefined) throw typeError("Missing required parameter 'digestmod'.");
      const name = nameOf(digest);
      return new KeyedHash(`hmac-${name}`, startHmac(name, key, message));
    },
  );
  module.function(
    "hmac_digest(key, msg, digest) -- A keyed hash, in one call.",
    [arg.bytes, arg.bytes, arg.any],
    (key, message, digest) => {
      return new PyBytes(hmac(ALGORITHMS[nameOf(digest)], key, message));
    },
  );
  const size = arg.orNone(arg.size);
  module.function(
    "pbkdf2_hmac(hash_name, password, salt, iterations, dklen=None) -- Derive a key by PKCS #5's second method.",
    [hashNamed, arg.bytes, arg.bytes, arg.size, size],
    derivePbkdf2,
  );
  module.function(
    "scrypt(password, *, salt, n, r, p, maxmem=0, dklen=64) -- Derive a key as RFC 7914 describes.",
    [arg.bytes, arg.bytes, arg.int, arg.int, arg.int, arg.size, arg.size],
    deriveScrypt,
  );
}

export default defineModule("_hashlib", "Hashes, keyed hashes and key derivation.", (module) => {
  const unsupported = module.type(newExceptionClass("_hashlib.UnsupportedDigestmodError", [ValueError]));
  const constructors = new PyDict();
  for (const name of Object.keys(COMMON_ALGORITHMS)) {
    constructors.set(addConstructor(module, `openssl_${name}`, name, layoutFor(name), fastestAlgorithm(name)), name);
  }
  const nameOf = (digest: Value, resolve: (name: string) => string | undefined): string => {
    const given = isStr(digest) ? digest : constructors.get(digest);
    if (!isStr(given)) throw errorWithMessage(unsupported, `Unsupported digestmod ${reprText(digest)}`);
    const name = resolve(textOf(given));
    if (name === undefined) throw errorWithMessage(unsupported, `unsupported hash type ${textOf(given)}`);
    return name;
  };

  module.function(
    "new(name, data=?, *, usedforsecurity=True, string=?) -- Start the named hash.",
    [arg.str, ...CONSTRUCTOR_ARGUMENTS],
    (given, data, _usedForSecurity, string) => {
      const name = nameOf(given, canonicalName);
      return new (layoutFor(name))(name, startHash(fastestAlgorithm(name).create(), data, string));
    },
  );
  addKeyedFunctions(module, (digest) => nameOf(digest, keyableName));
  module.function(
    "compare_digest(a, b, /) -- Compare in a time that does not depend on the content.",
    [arg.any, arg.any],
    (a, b) => call(importAttribute("_operator", "_compare_digest"), a, b),
  );
  module.function("get_fips_mode() -- Always 0: no algorithm is withheld.", [], () => 0);
  for (const type of [hashType, extendableHashType, hmacType]) module.type(type);
  module.values({
    openssl_md_meth_names: call(importAttribute("builtins", "frozenset"), new PyTuple(Object.keys(ALGORITHMS))),
    _constructors: new PyMappingProxy(constructors),
    _GIL_MINSIZE: GIL_MINSIZE,
  });
});
