import { pbkdf2 } from "@noble/hashes/pbkdf2.js";
import { scrypt } from "@noble/hashes/scrypt.js";
import { type Int, interpreter, overflowError, PyBytes, valueError } from "../../runtime/index.ts";
import { ALGORITHMS } from "./algorithms.ts";
import { findOnHost } from "./host-digests.ts";

const INT_MAX = 2 ** 31 - 1;
const DEFAULT_MAX_MEMORY = 32 * 1024 * 1024;

export function derivePbkdf2(
  name: string,
  password: Uint8Array,
  salt: Uint8Array,
  rounds: number,
  size = ALGORITHMS[name].outputLen,
): PyBytes {
  if (rounds < 1) throw valueError("iteration value must be greater than 0.");
  if (rounds > INT_MAX) throw overflowError("iteration value is too great.");
  if (size < 1) throw valueError("key length must be greater than 0.");
  if (size > INT_MAX) throw overflowError("key length is too great.");
  const onHost = findOnHost(name);
  if (onHost) return new PyBytes(onHost.crypto.pbkdf2(onHost.algorithm, password, salt, rounds, size));
  return new PyBytes(pbkdf2(ALGORITHMS[name], password, salt, { c: rounds, dkLen: size }));
}

export function deriveScrypt(
  password: Uint8Array,
  salt: Uint8Array,
  cost: Int,
  blockSize: Int,
  lanes: Int,
  maxMemory: number,
  size: number,
): PyBytes {
  const [N, r, p] = [cost, blockSize, lanes].map(Number);
  if (N < 2 || !Number.isInteger(Math.log2(N))) throw valueError("n must be a power of 2.");
  if (maxMemory < 0 || maxMemory > INT_MAX) throw valueError(`maxmem must be positive and smaller than ${INT_MAX}`);
  if (size < 1 || size > INT_MAX) throw valueError(`dklen must be greater than 0 and smaller than ${INT_MAX}`);
  const memory = 128 * r * (N + p + 2);
  if (r < 1 || p < 1 || N >= 2 ** (16 * r) || memory > (maxMemory || DEFAULT_MAX_MEMORY)) {
    throw valueError("Invalid parameter combination for n, r, p, maxmem.");
  }
  const settings = { N, r, p, maxmem: memory };
  const { crypto } = interpreter().host;
  return new PyBytes(
    crypto?.scrypt(password, salt, size, settings) ?? scrypt(password, salt, { ...settings, dkLen: size }),
  );
}
