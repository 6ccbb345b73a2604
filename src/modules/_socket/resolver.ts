/** The C library's resolver, and addresses in the binary form that it deals in. */
import { bytesOf, decodeOsText, PLATFORM } from "../../host/index.ts";
import { posixCalls } from "../shared/os.ts";
import { CONSTANTS } from "./constants.ts";
import { addressError } from "./errors.ts";

export interface Hints {
  readonly family: number;
  readonly type?: number;
  readonly protocol?: number;
  readonly flags?: number;
}

export interface AddressInfo extends Required<Omit<Hints, "flags">> {
  readonly canonicalName: string;
  /** A `struct sockaddr`. */
  readonly address: Uint8Array;
}

/** `struct addrinfo`: four ints, the address's length, and pointers to the address, the name and the next. */
const ADDRINFO_SIZE = 48;
/** Elsewhere than on Linux, the name comes before the address. */
const [ADDRESS_OFFSET, NAME_OFFSET] = PLATFORM === "linux" ? [24, 32] : [32, 24];

export function textIn(buffer: Uint8Array): string {
  const end = buffer.indexOf(0);
  return decodeOsText(end < 0 ? buffer : buffer.subarray(0, end));
}

export function resolve(host: string | null, service: string | null, hints: Hints): AddressInfo[] {
  const posix = posixCalls();
  const request = new Int32Array(ADDRINFO_SIZE / 4);
  request.set([hints.flags ?? 0, hints.family, hints.type ?? 0, hints.protocol ?? 0]);
  const first = new BigUint64Array(1);
  const signature = "int getaddrinfo(const char *, const char *, void *, void *)";
  const code = Number(posix.callUnchecked(signature, host, service, bytesOf(request), bytesOf(first)));
  if (code !== 0) throw addressError(code);
  const found: AddressInfo[] = [];
  for (let link = first[0]; link !== 0n; ) {
    const record = posix.readMemory(link, ADDRINFO_SIZE);
    found.push({
      family: record.getInt32(4, true),
      type: record.getInt32(8, true),
      protocol: record.getInt32(12, true),
      address: bytesOf(posix.readMemory(record.getBigUint64(ADDRESS_OFFSET, true), record.getUint32(16, true))),
      canonicalName: posix.readString(record.getBigUint64(NAME_OFFSET, true)),
    });
    link = record.getBigUint64(40, true);
  }
  posix.callUnchecked("void freeaddrinfo(void *)", first[0]);
  return found;
}

/** The host's name and the service's. */
export function nameOf(address: Uint8Array, flags: number): [string, string] {
  const host = new Uint8Array(CONSTANTS.NI_MAXHOST);
  const service = new Uint8Array(CONSTANTS.NI_MAXSERV);
  const signature = "int getnameinfo(void *, int, void *, int, void *, int, int)";
  const args = [address, address.length, host, host.length, service, service.length, flags];
  const code = Number(posixCalls().callUnchecked(signature, ...args));
  if (code !== 0) throw addressError(code);
  return [textIn(host), textIn(service)];
}

export function ipLength(family: number): number {
  return family === CONSTANTS.AF_INET ? 4 : 16;
}

export function parseIp(family: number, text: string): Uint8Array | undefined {
  const ip = new Uint8Array(ipLength(family));
  return posixCalls().call("int inet_pton(int, const char *, void *)", family, text, ip) === 1 ? ip : undefined;
}

export function formatIp(family: number, ip: Uint8Array): string {
  const text = new Uint8Array(64);
  posixCalls().callUnchecked("void *inet_ntop(int, void *, void *, int)", family, ip, text, text.length);
  return textIn(text);
}
