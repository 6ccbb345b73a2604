/** The functions that convert names, addresses and byte orders. */
import { HostError } from "../../host/index.ts";
import {
  arg,
  audit,
  hasIndex,
  interpreter,
  isStr,
  type ModuleBuilder,
  makeError,
  None,
  overflowError,
  PyBytes,
  PyList,
  PyTuple,
  strFromText,
  suppress,
  toIndex,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osText, posixCalls } from "../shared/os.ts";
import { addressOfHost, hostName, ipText, unpackAddress } from "./addresses.ts";
import { CONSTANTS } from "./constants.ts";
import { osError, socketState } from "./errors.ts";
import { formatIp, ipLength, nameOf, parseIp, resolve, textIn } from "./resolver.ts";

const { AF_UNSPEC, AF_INET, AF_INET6, SOCK_STREAM, SOCK_DGRAM } = CONSTANTS;
const { int32 } = arg;
/** Where the number is in a `struct servent` or a `struct protoent`, after the name and the aliases. */
const NUMBER_OFFSET = 16;

function serviceName(port: Value): string | null {
  if (port === None) return null;
  if (hasIndex(port)) return String(toIndex(port));
  if (isStr(port) || port instanceof PyBytes) return osText(port);
  throw osError("Int or String expected");
}

function getAddressInfo(
  host: Value,
  port: Value,
  family: number,
  type: number,
  protocol: number,
  flags: number,
): Value {
  if (host !== None && !isStr(host) && !(host instanceof PyBytes))
    throw typeError("getaddrinfo() argument 1 must be string or None");
  audit("socket.getaddrinfo", host, port, family, type, protocol);
  const found = resolve(host === None ? null : hostName(host), serviceName(port), { family, type, protocol, flags });
  return new PyList(
    found.map(
      (info) =>
        new PyTuple([
          info.family,
          info.type,
          info.protocol,
          strFromText(info.canonicalName),
          unpackAddress(info.address),
        ]),
    ),
  );
}

function getNameInfo(address: Value, flags: number): Value {
  if (!(address instanceof PyTuple)) throw typeError("getnameinfo() argument 1 must be a tuple");
  if (address.items.length < 2) throw typeError("getnameinfo(): illegal sockaddr argument");
  audit("socket.getnameinfo", address);
  const hints = { family: AF_UNSPEC, type: SOCK_DGRAM, flags: CONSTANTS.AI_NUMERICHOST };
  const [info] = resolve(hostName(address.items[0]), String(int32(address.items[1])), hints);
  if (info.family === AF_INET && address.items.length !== 2) throw osError("IPv4 sockaddr must be 2 tuple");
  return new PyTuple(nameOf(info.address, flags).map(strFromText));
}

function hostEntry(name: string, addresses: Uint8Array[]): Value {
  return new PyTuple([strFromText(name), new PyList([]), new PyList(addresses.map(ipText))]);
}

function hostByAddress(name: string): Value {
  audit("socket.gethostbyaddr", name);
  const address = addressOfHost(AF_UNSPEC, name);
  const names = suppress(socketState().addressError, () => nameOf(address, CONSTANTS.NI_NAMEREQD));
  if (names === undefined) throw makeError(socketState().hostError, 1, "Unknown host");
  return hostEntry(names[0], [address]);
}

function swapBytes(value: Value, bits: 16 | 32): number {
  const number = toIndex(value);
  if (number < 0) throw valueError("Cannot convert negative int");
  if (number >= 2 ** bits) throw overflowError(`Python int too large for C uint${bits}_t`);
  const view = new DataView(new ArrayBuffer(4));
  view.setUint32(0, Number(number), true);
  return bits === 16 ? view.getUint16(0) : view.getUint32(0);
}

function databaseEntry(complaint: string, signature: string, ...args: (string | number | null)[]): DataView {
  const address = posixCalls().callForAddress(signature, ...args);
  if (address === 0n) throw osError(complaint);
  return posixCalls().readMemory(address, NUMBER_OFFSET + 4);
}

function addDatabases(module: ModuleBuilder): void {
  const protocolName = arg.optional(arg.name);
  module.function(
    "getservbyname(servicename, protocolname=?, /) -- A service's port.",
    [arg.name, protocolName],
    (name, protocol) =>
      databaseEntry(
        "service/proto not found",
        "void *getservbyname(const char *, const char *)",
        name,
        protocol ?? null,
      ).getUint16(NUMBER_OFFSET),
  );
  module.function(
    "getservbyport(port, protocolname=?, /) -- A port's service.",
    [int32, protocolName],
    (port, protocol) => {
      if (port < 0 || port > 0xffff) throw overflowError("getservbyport: port must be 0-65535.");
      const entry = databaseEntry(
        "port/proto not found",
        "void *getservbyport(int, const char *)",
        swapBytes(port, 16),
        protocol ?? null,
      );
      return strFromText(posixCalls().readString(entry.getBigUint64(0, true)));
    },
  );
  module.function("getprotobyname(name, /) -- A protocol's number.", [arg.name], (name) =>
    databaseEntry("protocol not found", "void *getprotobyname(const char *)", name).getInt32(NUMBER_OFFSET, true),
  );
  module.function("if_nametoindex(oname, /) -- A network interface's index.", [osText], (name) => {
    const index = posixCalls().call("int if_nametoindex(const char *)", name);
    if (index === 0) throw new HostError("ENODEV");
    return index;
  });
  module.function("if_indextoname(if_index, /) -- A network interface's name.", [int32], (index) => {
    const name = new Uint8Array(17);
    if (posixCalls().callForAddress("void *if_indextoname(int, void *)", index, name) === 0n)
      throw new HostError("ENXIO");
    return strFromText(textIn(name));
  });
}

function addConversions(module: ModuleBuilder): void {
  for (const [name, bits] of [
    ["htons", 16],
    ["ntohs", 16],
    ["htonl", 32],
    ["ntohl", 32],
  ] as const) {
    module.function(`${name}(integer, /) -- Convert between host and network byte order.`, [arg.any], (value) =>
      swapBytes(value, bits),
    );
  }
  module.function("inet_aton(ip_addr, /) -- An IPv4 address as four bytes.", [arg.name], (text) => {
    const ip = new Uint8Array(4);
    if (posixCalls().call("int inet_aton(const char *, void *)", text, ip) === 0)
      throw osError("illegal IP address string passed to inet_aton");
    return new PyBytes(ip);
  });
  module.function("inet_ntoa(packed_ip, /) -- Four bytes as an IPv4 address.", [arg.bytes], (ip) => {
    if (ip.length !== 4) throw osError("packed IP wrong length");
    return ip.join(".");
  });
  module.function("inet_pton(af, ip, /) -- An address as bytes.", [int32, arg.name], (family, text) => {
    const ip = parseIp(family, text);
    if (ip === undefined) throw osError("illegal IP address string passed to inet_pton");
    return new PyBytes(ip);
  });
  module.function("inet_ntop(af, packed_ip, /) -- Bytes as an address.", [int32, arg.bytes], (family, ip) => {
    if (family !== AF_INET && family !== AF_INET6) throw valueError(`unknown address family ${family}`);
    if (ip.length !== ipLength(family)) throw valueError("invalid length of packed IP address string");
    return formatIp(family, ip);
  });
}

export function addNameFunctions(module: ModuleBuilder): void {
  module.function("gethostname() -- This machine's name.", [], () => strFromText(interpreter().host.systemName().node));
  module.function("gethostbyname(host, /) -- A host's IPv4 address.", [hostName], (name) => {
    audit("socket.gethostbyname", name);
    return ipText(addressOfHost(AF_INET, name));
  });
  module.function("gethostbyname_ex(host, /) -- A host's name, aliases and IPv4 addresses.", [hostName], (name) => {
    audit("socket.gethostbyname", name);
    const found = resolve(name, null, { family: AF_INET, type: SOCK_STREAM, flags: CONSTANTS.AI_CANONNAME });
    return hostEntry(
      found[0].canonicalName,
      found.map((info) => info.address),
    );
  });
  module.function("gethostbyaddr(host, /) -- An address's name, aliases and addresses.", [hostName], hostByAddress);
  module.function(
    "getaddrinfo(host, port, family=0, type=0, proto=0, flags=0) -- The ways to reach a service on a host.",
    [arg.any, arg.any, int32, int32, int32, int32],
    getAddressInfo,
  );
  module.function(
    "getnameinfo(sockaddr, flags, /) -- The host and service of an address.",
    [arg.any, int32],
    getNameInfo,
  );
  addDatabases(module);
  addConversions(module);
}
