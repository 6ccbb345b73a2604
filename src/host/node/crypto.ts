// Node's cryptography, and the OpenSSL that its executable exports, through the optional dependency koffi.

import type { CLibrary, HostCrypto, HostDigest } from "../crypto.ts";
import { HostError, isErrorCode } from "../errno.ts";
import { lazyRequire, loadKoffi, nodeOs } from "./lazy-require.ts";

type Koffi = typeof import("koffi");

const OLDEST_OPENSSL = 3;

let cryptoModule: typeof import("node:crypto") | undefined;
/** Undefined until the first need; null if it cannot be had. */
let openssl: CLibrary | null | undefined;

function crypto(): typeof import("node:crypto") {
  cryptoModule ??= lazyRequire<typeof import("node:crypto")>("node:crypto");
  return cryptoModule;
}

/** Goes by name, since the system's numbers need not be Linux's. */
function errorFromErrno(errno: number): HostError {
  const names = Object.entries(nodeOs().constants.errno).filter(([, number]) => number === errno);
  return new HostError(names.map(([name]) => name).find(isErrorCode) ?? "EIO");
}

export function wrapLibrary(koffi: Koffi, handle: ReturnType<Koffi["load"]>): CLibrary {
  return {
    bind: (name, result, parameters) => handle.func(name, result, [...parameters]),
    callback: (result, parameters, body) =>
      Number(koffi.register(body, koffi.pointer(koffi.proto(result, [...parameters])))),
    read: (address, length) => (length === 0 ? new Uint8Array(0) : koffi.decode(BigInt(address), "uint8_t", length)),
    write(address, bytes) {
      if (bytes.length > 0) koffi.encode(BigInt(address), "uint8_t", bytes, bytes.length);
    },
    takeErrno() {
      const errno = koffi.errno();
      koffi.errno(0);
      return errno;
    },
    errorFromErrno,
  };
}

function loadOpenSsl(): CLibrary | null {
  // The few structures that are read directly have the layout of a 64-bit system.
  if (!process.arch.endsWith("64")) return null;
  try {
    const koffi = loadKoffi();
    const handle = koffi.load(null);
    return handle.func("unsigned int OPENSSL_version_major()")() >= OLDEST_OPENSSL ? wrapLibrary(koffi, handle) : null;
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return null;
  }
}

function startDigest(algorithm: string): HostDigest | undefined {
  try {
    return crypto().createHash(algorithm);
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return undefined;
  }
}

export const nodeCrypto: HostCrypto = {
  opensslVersion: process.versions.openssl,
  openssl() {
    if (openssl === undefined) openssl = loadOpenSsl();
    return openssl ?? undefined;
  },
  rootCertificates: () => lazyRequire<typeof import("node:tls")>("node:tls").rootCertificates,
  startDigest,
  pbkdf2: (algorithm, password, salt, rounds, size) =>
    new Uint8Array(crypto().pbkdf2Sync(password, salt, rounds, size, algorithm)),
  scrypt: (password, salt, size, cost) => new Uint8Array(crypto().scryptSync(password, salt, size, cost)),
};
