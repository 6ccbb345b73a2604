/** Between Python's addresses and `struct sockaddr`. */
import { encodeOsText, forPlatform, PLATFORM } from "../../host/index.ts";
import {
  callMethod,
  isBytesLike,
  isStr,
  None,
  overflowError,
  PyBytes,
  PyTuple,
  readableBytes,
  strFromText,
  textOf,
  toIndex,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { CONSTANTS } from "./constants.ts";
import { osError } from "./errors.ts";
import { formatIp, ipLength, parseIp, resolve, textIn } from "./resolver.ts";

const { AF_UNIX, AF_INET, AF_INET6 } = CONSTANTS;

/** Room for an address of any family. */
export const ADDRESS_SIZE = 128;
const UNIX_PATH_SIZE = forPlatform({ linux: 108, darwin: 104 });
/** On macOS an address starts with a byte of length and a byte of family. */
const STARTS_WITH_LENGTH = PLATFORM === "darwin";

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function emptyAddress(family: number, size: number): Uint8Array {
  const address = new Uint8Array(size);
  if (STARTS_WITH_LENGTH) address.set([size, family]);
  else viewOf(address).setUint16(0, family, true);
  return address;
}

export function familyOf(address: Uint8Array): number {
  return STARTS_WITH_LENGTH ? address[1] : viewOf(address).getUint16(0, true);
}

function ipIn(address: Uint8Array): Uint8Array {
  const family = familyOf(address);
  const start = family === AF_INET ? 4 : 8;
  return address.subarray(start, start + ipLength(family));
}

export function ipText(address: Uint8Array): string {
  return formatIp(familyOf(address), ipIn(address));
}

/** A host's name as ASCII, by way of IDNA if need be. */
export function hostName(value: Value): string {
  if (!isStr(value) && !isBytesLike(value)) throw typeError(`str, bytes or bytearray expected, not ${typeName(value)}`);
  const isAscii = isStr(value) && !/[^\0-\x7f]/.test(textOf(value));
  const bytes = isAscii
    ? encodeOsText(textOf(value))
    : readableBytes(isStr(value) ? callMethod(value, "encode", "idna") : value);
  if (bytes.includes(0)) throw typeError("host name must not contain null character");
  return textIn(bytes);
}

/** The address of a host, with no port. An empty name is the wildcard. */
export function addressOfHost(family: number, name: string): Uint8Array {
  if (family !== AF_INET && family !== AF_INET6) return resolve(name || null, name ? null : "0", { family })[0].address;
  if (name === "<broadcast>" && family !== AF_INET) throw osError("address family mismatched");
  const ip = name === "" ? new Uint8Array(0) : parseIp(family, name === "<broadcast>" ? "255.255.255.255" : name);
  if (ip === undefined) return resolve(name, null, { family })[0].address;
  const address = emptyAddress(family, family === AF_INET ? 16 : 28);
  ipIn(address).set(ip);
  return address;
}

function inRange(value: Value, limit: number, complaint: string): number {
  const number = toIndex(value);
  if (number < 0 || number > limit) throw overflowError(complaint);
  return Number(number);
}

function packInternet(family: number, value: Value, caller: string): Uint8Array {
  const name = family === AF_INET ? "AF_INET" : "AF_INET6";
  if (!(value instanceof PyTuple))
    throw typeError(`${caller}(): ${name} address must be tuple, not ${typeName(value)}`);
  const { length } = value.items;
  if (family === AF_INET && length !== 2) throw typeError("AF_INET address must be a pair (host, port)");
  if (length < 2 || length > 4) throw typeError("AF_INET6 address must be a tuple (host, port[, flowinfo[, scopeid]])");
  const [host, portValue, flow = 0, scope] = value.items;
  const text = hostName(host);
  const port = inRange(portValue, 0xffff, `${caller}(): port must be 0-65535.`);
  const address = addressOfHost(family, text);
  viewOf(address).setUint16(2, port);
  if (family === AF_INET6)
    viewOf(address).setUint32(4, inRange(flow, 0xfffff, `${caller}(): flowinfo must be 0-1048575.`));
  if (scope !== undefined) viewOf(address).setUint32(24, Number(toIndex(scope)), true);
  return address;
}

function packUnix(value: Value): Uint8Array {
  const path = isStr(value) ? encodeOsText(textOf(value)) : readableBytes(value);
  // A name in Linux's abstract namespace starts with a null byte, and does not end with one.
  const size = path.length + (path.length === 0 || path[0] === 0 ? 0 : 1);
  if (size > UNIX_PATH_SIZE) throw osError("AF_UNIX path too long");
  const address = emptyAddress(AF_UNIX, 2 + size);
  address.set(path, 2);
  return address;
}

export function packAddress(family: number, value: Value, caller: string): Uint8Array {
  if (family === AF_UNIX) return packUnix(value);
  if (family === AF_INET || family === AF_INET6) return packInternet(family, value, caller);
  throw osError(`${caller}(): bad family`);
}

export function unpackAddress(address: Uint8Array): Value {
  if (address.length === 0) return None;
  const view = viewOf(address);
  const family = familyOf(address);
  if (family === AF_INET) return new PyTuple([ipText(address), view.getUint16(2)]);
  if (family === AF_INET6)
    return new PyTuple([ipText(address), view.getUint16(2), view.getUint32(4), view.getUint32(24, true)]);
  const rest = address.slice(2);
  if (family !== AF_UNIX) return new PyTuple([family, new PyBytes(rest)]);
  return rest[0] === 0 && !STARTS_WITH_LENGTH ? new PyBytes(rest) : strFromText(textIn(rest));
}
