/**
 * The settings that connections start from. They are kept here and copied to OpenSSL, so that a context can be made and
 * configured where there is none.
 */
import { None, PyObject, type Value } from "../../runtime/index.ts";
import { Control, DEFAULT_CIPHERS, OPTIONS, PROTOCOLS, VERIFICATION, VERSIONS } from "./constants.ts";
import { check } from "./errors.ts";
import { allocated, c, hasOpenSsl, unavailable } from "./library.ts";
import { type Owned, own } from "./ownership.ts";

export const VerifyBits = { PEER: 1, FAIL_IF_NO_CERTIFICATE: 2, POST_HANDSHAKE: 8 } as const;

/** By `CERT_NONE`, `CERT_OPTIONAL` and `CERT_REQUIRED`. */
const BITS_OF_MODE = [0, VerifyBits.PEER, VerifyBits.PEER | VerifyBits.FAIL_IF_NO_CERTIFICATE];

/** The protocols that stand for a single version. */
export const PINNED_VERSIONS: Readonly<Record<number, number>> = {
  [PROTOCOLS.PROTOCOL_TLSv1]: VERSIONS.PROTO_TLSv1,
  [PROTOCOLS.PROTOCOL_TLSv1_1]: VERSIONS.PROTO_TLSv1_1,
  [PROTOCOLS.PROTOCOL_TLSv1_2]: VERSIONS.PROTO_TLSv1_2,
};

const DEFAULT_OPTIONS =
  OPTIONS.OP_ALL +
  OPTIONS.OP_NO_SSLv3 +
  OPTIONS.OP_NO_COMPRESSION +
  OPTIONS.OP_CIPHER_SERVER_PREFERENCE +
  OPTIONS.OP_ENABLE_MIDDLEBOX_COMPAT;

export const ALL_OPTIONS: bigint = 2n ** 64n - 1n;
/** A write may be retried from a copy of its buffer; reads go on past records with no data; idle buffers are freed. */
const MODE = 0x2 | 0x4 | 0x10;
const TYPICAL_KILOBYTES = 40;

function methodFor(protocol: number): number {
  if (protocol === PROTOCOLS.PROTOCOL_TLS_CLIENT) return c.TLS_client_method();
  return protocol === PROTOCOLS.PROTOCOL_TLS_SERVER ? c.TLS_server_method() : c.TLS_method();
}

function makeHandle(protocol: number): Owned {
  const handle = own(allocated(c.SSL_CTX_new(methodFor(protocol))), c.SSL_CTX_free, TYPICAL_KILOBYTES);
  check(c.SSL_CTX_set_cipher_list(handle.address, DEFAULT_CIPHERS));
  c.SSL_CTX_ctrl(handle.address, Control.MODE, MODE, null);
  return handle;
}

export class Context extends PyObject {
  /** The `SSL_CTX`, if there is OpenSSL. */
  readonly handle: Owned | undefined;
  options = BigInt(DEFAULT_OPTIONS);
  verifyMode: number;
  verifyFlags: number = VERIFICATION.VERIFY_X509_TRUSTED_FIRST;
  hostFlags: number = VERIFICATION.HOSTFLAG_NO_PARTIAL_WILDCARDS;
  checksHostname: boolean;
  /** Either is 0 for no limit. */
  minimumVersion: number;
  maximumVersion = 0;
  ticketCount = 2;
  hasPostHandshakeAuth = false;
  /** In ALPN's wire format. */
  protocolNames: Uint8Array | undefined = undefined;
  sniCallback: Value = None;
  messageCallback: Value = None;
  pskClientCallback: Value = None;
  pskServerCallback: Value = None;
  keyLogName: Value = None;
  keyLogPath: string | undefined = undefined;

  constructor(readonly protocol: number) {
    super();
    this.checksHostname = protocol === PROTOCOLS.PROTOCOL_TLS_CLIENT;
    this.verifyMode = this.checksHostname ? VERIFICATION.CERT_REQUIRED : VERIFICATION.CERT_NONE;
    this.minimumVersion = protocol in PINNED_VERSIONS ? 0 : VERSIONS.PROTO_TLSv1_2;
    this.handle = hasOpenSsl() ? makeHandle(protocol) : undefined;
    this.applySettings();
  }

  /** For what cannot be done without OpenSSL. */
  get address(): number {
    if (this.handle === undefined) throw unavailable();
    return this.handle.address;
  }

  get verifyBits(): number {
    return BITS_OF_MODE[this.verifyMode];
  }

  applySettings(): void {
    if (this.handle === undefined) return;
    const { address } = this.handle;
    c.SSL_CTX_clear_options(address, ALL_OPTIONS);
    c.SSL_CTX_set_options(address, this.options);
    c.SSL_CTX_set_verify(address, this.verifyBits, 0);
    c.SSL_CTX_set_num_tickets(address, this.ticketCount);
    const pinned = PINNED_VERSIONS[this.protocol];
    check(c.SSL_CTX_ctrl(address, Control.SET_MIN_VERSION, pinned ?? this.minimumVersion, null));
    check(c.SSL_CTX_ctrl(address, Control.SET_MAX_VERSION, pinned ?? this.maximumVersion, null));
    const parameters = c.SSL_CTX_get0_param(address);
    c.X509_VERIFY_PARAM_clear_flags(parameters, c.X509_VERIFY_PARAM_get_flags(parameters));
    c.X509_VERIFY_PARAM_set_flags(parameters, this.verifyFlags);
    c.X509_VERIFY_PARAM_set_hostflags(parameters, this.hostFlags);
  }
}
