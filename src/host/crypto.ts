import type { HostError } from "./errno.ts";

/** The cryptography that comes with the host. */
export interface HostCrypto {
  /** As in "3.0.19". Known without loading anything. */
  readonly opensslVersion: string;
  /** The host's own OpenSSL, of version 3 or later, if C can be called. Whoever has this is not confined. */
  openssl(): CLibrary | undefined;
  /** The authorities that the host trusts, each in PEM. */
  rootCertificates(): readonly string[];
  /** Gives `undefined` if there is no algorithm that OpenSSL calls so. */
  startDigest(algorithm: string): HostDigest | undefined;
  pbkdf2(algorithm: string, password: Uint8Array, salt: Uint8Array, rounds: number, size: number): Uint8Array;
  scrypt(password: Uint8Array, salt: Uint8Array, size: number, cost: ScryptCost): Uint8Array;
}

export interface HostDigest {
  update(data: Uint8Array): unknown;
  copy(): HostDigest;
  /** Ends the state's life. */
  digest(): Uint8Array;
}

export interface ScryptCost {
  readonly N: number;
  readonly r: number;
  readonly p: number;
  readonly maxmem: number;
}

/** An integer, an address, a `const char *`, or memory that is lent for the length of a call. */
export type CLibraryValue = number | bigint | string | Uint8Array | null;

/** A library whose functions are called by their C prototypes. */
export interface CLibrary {
  bind(name: string, result: string, parameters: readonly string[]): (...args: CLibraryValue[]) => CLibraryValue;
  /** Makes a C function that lasts as long as the process, and returns its address. `body` must not throw. */
  callback(result: string, parameters: readonly string[], body: (...args: never[]) => number | void): number;
  /** A copy of the memory at an address. */
  read(address: number, length: number): Uint8Array;
  write(address: number, bytes: Uint8Array): void;
  /** What the last call left in `errno`, which is then cleared. */
  takeErrno(): number;
  errorFromErrno(errno: number): HostError;
}
