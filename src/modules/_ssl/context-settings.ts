/** The attributes of a context. */
import { encodeOsText, O_APPEND, O_CREAT, O_WRONLY } from "../../host/index.ts";
import {
  arg,
  attributeError,
  DeprecationWarning,
  interpreter,
  intValue,
  isCallable,
  isTrue,
  None,
  normalizeInt,
  overflowError,
  type TypeBuilder,
  typeError,
  typeName,
  type Value,
  valueError,
  warn,
} from "../../runtime/index.ts";
import { osText, withFilename } from "../shared/os.ts";
import { Control, OPTIONS, PROTOCOLS, VERIFICATION, VERSIONS } from "./constants.ts";
import { ALL_OPTIONS, type Context, PINNED_VERSIONS } from "./context.ts";
import { c } from "./library.ts";

const VERSION_OPTIONS = BigInt(
  OPTIONS.OP_NO_SSLv3 | OPTIONS.OP_NO_TLSv1 | OPTIONS.OP_NO_TLSv1_1 | OPTIONS.OP_NO_TLSv1_2 | OPTIONS.OP_NO_TLSv1_3,
);

/** Blames the caller of the `ssl` module, which wraps whatever warns. */
export function warnOfDeprecation(message: string): void {
  warn(DeprecationWarning, message, 2);
}

function setOptions(self: Context, value: Value): void {
  const given = intValue(value);
  if (given === undefined) throw typeError(`argument must be int, not ${typeName(value)}`);
  if (given < 0) throw valueError("Cannot convert negative int");
  if (given > ALL_OPTIONS) throw overflowError("Python int too large to convert to C uint64_t");
  if (BigInt(given) & ~self.options & VERSION_OPTIONS) {
    warnOfDeprecation("ssl.OP_NO_SSL*/ssl.OP_NO_TLS* options are deprecated");
  }
  self.options = BigInt(given);
}

function setVerifyMode(self: Context, value: Value): void {
  const mode = arg.int32(value);
  if (mode === VERIFICATION.CERT_NONE && self.checksHostname) {
    throw valueError("Cannot set verify_mode to CERT_NONE when check_hostname is enabled.");
  }
  if (mode < VERIFICATION.CERT_NONE || mode > VERIFICATION.CERT_REQUIRED) {
    throw valueError("invalid value for verify_mode");
  }
  self.verifyMode = mode;
}

function setChecksHostname(self: Context, value: Value): void {
  self.checksHostname = isTrue(value);
  if (self.checksHostname && self.verifyMode === VERIFICATION.CERT_NONE) self.verifyMode = VERIFICATION.CERT_REQUIRED;
}

/** The number that OpenSSL takes for one end of the range of versions. `unlimited` is the outer limit of that end. */
function versionLimit(self: Context, value: Value, unlimited: number): number {
  const version = arg.int32(value);
  if (self.protocol in PINNED_VERSIONS) {
    throw valueError("The context's protocol doesn't support modification of highest and lowest version.");
  }
  const name = Object.entries(VERSIONS).find(([, known]) => known === version)?.[0];
  if (name === undefined) throw valueError(`Unsupported TLS/SSL version 0x${(version >>> 0).toString(16)}`);
  if (version === unlimited) return 0;
  if (version === VERSIONS.PROTO_MINIMUM_SUPPORTED) return VERSIONS.PROTO_TLSv1;
  if (version === VERSIONS.PROTO_MAXIMUM_SUPPORTED) return VERSIONS.PROTO_TLSv1_3;
  if (version < VERSIONS.PROTO_TLSv1_2) warnOfDeprecation(`ssl.TLSVersion.${name.replace("PROTO_", "")} is deprecated`);
  if (self.handle && c.SSL_CTX_ctrl(self.address, Control.SET_MIN_VERSION, version, null) !== 1) {
    throw valueError(`Unsupported protocol version 0x${version.toString(16)}`);
  }
  return version;
}

function setTicketCount(self: Context, value: Value): void {
  const count = arg.size(value);
  if (count < 0) throw valueError("value must be non-negative");
  if (self.protocol !== PROTOCOLS.PROTOCOL_TLS_SERVER) throw valueError("SSLContext is not a server context.");
  self.ticketCount = count;
}

function setSniCallback(self: Context, callback: Value): void {
  if (self.protocol === PROTOCOLS.PROTOCOL_TLS_CLIENT) {
    throw valueError("sni_callback cannot be set on TLS_CLIENT context");
  }
  if (callback !== None && !isCallable(callback)) throw typeError("not a callable object");
  self.sniCallback = callback;
}

function setMessageCallback(self: Context, callback: Value): void {
  if (callback !== None && !isCallable(callback)) throw typeError("callback must be callable.");
  self.messageCallback = callback;
}

/** The file is open only while it is written to, so a context holds no descriptor. */
export function appendToKeyLog(path: string, line: string): void {
  const { host } = interpreter();
  const fd = host.open(path, O_WRONLY | O_APPEND | O_CREAT, 0o666);
  try {
    const heading = host.summarize(fd).size === 0 ? "# TLS secrets, in the key log format of NSS\n" : "";
    const bytes = encodeOsText(heading + line);
    host.write(fd, bytes, 0, bytes.length);
  } finally {
    host.close(fd);
  }
}

function setKeyLog(self: Context, name: Value): void {
  self.keyLogName = None;
  self.keyLogPath = undefined;
  if (name === None) return;
  const given = osText(name);
  withFilename(name, () => appendToKeyLog(given, ""));
  self.keyLogName = name;
  self.keyLogPath = /^([/\\]|[a-z]:)/i.test(given) ? given : `${interpreter().host.cwd()}/${given}`;
}

export function addSettings(type: TypeBuilder<Context>): void {
  const setting = (name: string, get: (self: Context) => Value, set: (self: Context, value: Value) => unknown) =>
    type.property(name, {
      get,
      set(self, value) {
        set(self, value);
        self.applySettings();
      },
      delete() {
        throw attributeError("cannot delete attribute");
      },
    });
  const { PROTO_MINIMUM_SUPPORTED, PROTO_MAXIMUM_SUPPORTED } = VERSIONS;
  const flags = (value: Value): number => Number(BigInt.asUintN(32, BigInt(arg.int(value))));

  type.property("protocol", (self) => self.protocol);
  type.property("security_level", (self) => c.SSL_CTX_get_security_level(self.address));
  setting("options", (self) => normalizeInt(self.options), setOptions);
  setting("verify_mode", (self) => self.verifyMode, setVerifyMode);
  setting("check_hostname", (self) => self.checksHostname, setChecksHostname);
  setting("num_tickets", (self) => self.ticketCount, setTicketCount);
  setting("sni_callback", (self) => self.sniCallback, setSniCallback);
  setting("_msg_callback", (self) => self.messageCallback, setMessageCallback);
  setting("keylog_filename", (self) => self.keyLogName, setKeyLog);
  setting(
    "verify_flags",
    (self) => self.verifyFlags,
    (self, value) => (self.verifyFlags = flags(value)),
  );
  setting(
    "_host_flags",
    (self) => self.hostFlags,
    (self, value) => (self.hostFlags = flags(value) | 0),
  );
  setting(
    "post_handshake_auth",
    (self) => self.hasPostHandshakeAuth,
    (self, value) => (self.hasPostHandshakeAuth = isTrue(value)),
  );
  setting(
    "minimum_version",
    (self) => self.minimumVersion || PROTO_MINIMUM_SUPPORTED,
    (self, value) => (self.minimumVersion = versionLimit(self, value, PROTO_MINIMUM_SUPPORTED)),
  );
  setting(
    "maximum_version",
    (self) => self.maximumVersion || PROTO_MAXIMUM_SUPPORTED,
    (self, value) => (self.maximumVersion = versionLimit(self, value, PROTO_MAXIMUM_SUPPORTED)),
  );
}
