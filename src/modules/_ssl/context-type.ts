/** `_SSLContext`, which `ssl.SSLContext` extends. */
import {
  arg,
  defineType,
  dictFromRecord,
  instantiate,
  isCallable,
  makeError,
  memoryError,
  None,
  PyList,
  type PyType,
  type TypeBuilder,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { cipherDetails } from "./ciphers.ts";
import { Control, PROTOCOLS } from "./constants.ts";
import { Context } from "./context.ts";
import { addSettings, warnOfDeprecation } from "./context-settings.ts";
import { loadCertificateChain, loadDhParameters, setCurve } from "./credentials.ts";
import { plainSslError, SSLError, takeErrorCode } from "./errors.ts";
import { c, itemsOf } from "./library.ts";
import { MemoryBio, memoryBioType } from "./memory-bio.ts";
import { reclaimIfDue } from "./ownership.ts";
import { listAuthorities, loadDefaultLocations, loadVerifyLocations, storeStatistics } from "./trust.ts";
import { hostnameArgument, socketArgument, wrapBios, wrapSocket } from "./wrapping.ts";

/** In the order of OpenSSL's commands. */
// biome-ignore format: a table
const SESSION_STATISTICS = [
  "number", "connect", "connect_good", "connect_renegotiate", "accept", "accept_good", "accept_renegotiate", "hits",
  undefined, "misses", "timeouts", "cache_full",
];

function create(type: PyType, protocol: number): Context {
  const name = Object.entries(PROTOCOLS).find(([, known]) => known === protocol)?.[0];
  if (name === undefined) throw valueError(`invalid or unsupported protocol version ${protocol}`);
  if (protocol < PROTOCOLS.PROTOCOL_TLS_CLIENT) warnOfDeprecation(`ssl.${name} is deprecated`);
  reclaimIfDue();
  return instantiate(type, Context, protocol);
}

function sessionStatistics({ address }: Context): Value {
  const counts: Record<string, number> = {};
  for (const [index, name] of SESSION_STATISTICS.entries()) {
    if (name !== undefined) counts[name] = c.SSL_CTX_ctrl(address, Control.FIRST_SESSION_STATISTIC + index, 0, null);
  }
  return dictFromRecord(counts);
}

function setCiphers({ handle }: Context, list: string): void {
  if (handle === undefined || c.SSL_CTX_set_cipher_list(handle.address, list) === 1) return;
  takeErrorCode();
  throw makeError(SSLError, "No cipher can be selected.");
}

function setProtocolNames(self: Context, names: Uint8Array): void {
  if (self.handle && c.SSL_CTX_set_alpn_protos(self.address, names, names.length) !== 0) throw memoryError();
  self.protocolNames = names.slice();
}

function checkKeyCallback(self: Context, callback: Value, side: "client" | "server"): void {
  const opposite = side === "client" ? "PROTOCOL_TLS_SERVER" : "PROTOCOL_TLS_CLIENT";
  if (self.protocol === PROTOCOLS[opposite]) {
    throw plainSslError(`Cannot add PSK ${side} callback to a ${opposite} context`);
  }
  if (callback !== None && !isCallable(callback)) throw typeError("callback must be callable");
}

function addPreSharedKeys(type: TypeBuilder<Context>): void {
  type.method(
    "set_psk_client_callback(callback) -- Give an identity and a pre-shared key for the server's hint.",
    [arg.any],
    (self, callback) => {
      checkKeyCallback(self, callback, "client");
      self.pskClientCallback = callback;
    },
  );
  type.method(
    "set_psk_server_callback(callback, identity_hint=None) -- Give the pre-shared key for a client's identity.",
    [arg.any, arg.orNone(arg.name)],
    (self, callback, hint) => {
      checkKeyCallback(self, callback, "server");
      if (self.handle && c.SSL_CTX_use_psk_identity_hint(self.address, hint ?? null) !== 1) {
        takeErrorCode();
        throw valueError("failed to set server identity hint");
      }
      self.pskServerCallback = callback;
    },
  );
}

function addWrapping(type: TypeBuilder<Context>): void {
  const parameters = "server_side, server_hostname=None, *, owner=None, session=None";
  const converters = [arg.bool, hostnameArgument, arg.any, arg.any] as const;
  const bio = arg.instance(memoryBioType, MemoryBio);
  type.method(
    `_wrap_socket(sock, ${parameters})`,
    [socketArgument, ...converters],
    (self, socket, isServer, hostname, owner, session) =>
      wrapSocket(self, socket, { isServer, hostname, owner, session }),
  );
  type.method(
    `_wrap_bio(incoming, outgoing, ${parameters})`,
    [bio, bio, ...converters],
    (self, incoming, outgoing, isServer, hostname, owner, session) =>
      wrapBios(self, incoming, outgoing, { isServer, hostname, owner, session }),
  );
}

function addCertificates(type: TypeBuilder<Context>): void {
  type.method(
    "load_cert_chain(certfile, keyfile=None, password=None) -- Load this end's certificates and private key.",
    [arg.any, arg.any, arg.any],
    loadCertificateChain,
  );
  type.method(
    "load_verify_locations(cafile=None, capath=None, cadata=None) -- Trust more authorities.",
    [arg.any, arg.any, arg.any],
    loadVerifyLocations,
  );
  type.method("set_default_verify_paths() -- Trust the system's authorities.", [], loadDefaultLocations);
  type.method("cert_store_stats() -- How many certificates and revocation lists are loaded.", [], storeStatistics);
  type.method("get_ca_certs(binary_form=False) -- The authorities that are loaded.", [arg.bool], listAuthorities);
}

export const contextType = defineType<Context>({
  name: "_ssl._SSLContext",
  doc: "The settings and certificates that connections share.",
  layout: Context,
  subclassable: true,
  members(type) {
    type.new("(protocol, /)", [arg.int32], create);
    type.method("set_ciphers(cipherlist, /) -- Choose the ciphers of TLS 1.2 and earlier.", [arg.name], setCiphers);
    type.method(
      "get_ciphers() -- The ciphers that are enabled, most preferred first.",
      [],
      (self) => new PyList(itemsOf(c.SSL_CTX_get_ciphers(self.address)).map(cipherDetails)),
    );
    type.method("set_ecdh_curve(name, /) -- Choose the curve for key exchange.", [arg.any], setCurve);
    type.method("load_dh_params(path, /) -- Load Diffie-Hellman parameters.", [arg.any], loadDhParameters);
    type.method("session_stats() -- Counts of handshakes and of resumed sessions.", [], sessionStatistics);
    type.method("_set_alpn_protocols(protos, /)", [arg.bytes], setProtocolNames);
    addCertificates(type);
    addPreSharedKeys(type);
    addWrapping(type);
    addSettings(type);
  },
});
