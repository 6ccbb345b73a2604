/** The module's exceptions, and how OpenSSL's queue of errors becomes one. */
import {
  defineType,
  interpreter,
  interpreterState,
  isStr,
  makeError,
  None,
  newClass,
  OSError,
  PyException,
  type PyType,
  type Str,
  setAttribute,
  strFromText,
  ValueError,
} from "../../runtime/index.ts";
import { ERRORS } from "./constants.ts";
import { c, library } from "./library.ts";

export const SSLError: PyType = defineType<PyException>({
  name: "ssl.SSLError",
  doc: "A failure of TLS, or of what it rests on.",
  layout: PyException,
  base: OSError,
  subclassable: true,
  slots: {
    str(self): Str {
      const message = self.field("strerror");
      return isStr(message) ? message : (OSError.slots.str?.(self) as Str);
    },
  },
});

export const errorTypes = interpreterState(() => {
  const subclass = (name: string, doc: string, ...others: PyType[]) =>
    newClass(`ssl.${name}`, [SSLError, ...others], { __doc__: doc });
  return {
    verification: subclass("SSLCertVerificationError", "The peer's certificate failed a check.", ValueError),
    zeroReturn: subclass("SSLZeroReturnError", "The peer has ended TLS in an orderly way."),
    wantRead: subclass("SSLWantReadError", "Try again when more data has arrived."),
    wantWrite: subclass("SSLWantWriteError", "Try again when more data can be sent."),
    systemCall: subclass("SSLSyscallError", "The system failed beneath TLS."),
    eof: subclass("SSLEOFError", "The connection ended before TLS did."),
  };
});

// biome-ignore format: a table
const LIBRARY_NAMES: Readonly<Record<number, string>> = {
  2: "SYS", 3: "BN", 4: "RSA", 5: "DH", 6: "EVP", 7: "BUF", 8: "OBJ", 9: "PEM", 10: "DSA", 11: "X509", 13: "ASN1",
  14: "CONF", 15: "CRYPTO", 16: "EC", 20: "SSL", 32: "BIO", 33: "PKCS7", 34: "X509V3", 35: "PKCS12", 36: "RAND",
  39: "OCSP", 40: "UI", 41: "COMP", 57: "PROV", 60: "OSSL_DECODER",
};

const SYSTEM_FLAG = 0x80000000;
const LIBRARY_SHIFT = 23;
/** Marks a reason that all of OpenSSL's parts share, such as "PEM lib". Those have no names in Python. */
const COMMON_REASON_FLAG = 0x80000;

const packed = (part: number, reason: number): number => (part << LIBRARY_SHIFT) | reason;

export const Reason = {
  NO_START_LINE: packed(9, 108),
  CERTIFICATE_VERIFY_FAILED: packed(20, 134),
  UNEXPECTED_EOF: packed(20, 294),
} as const;

/** The name of the macro, which is the message in capitals. OpenSSL 3.2 reworded the alerts but kept their names. */
function reasonName(code: number): string | undefined {
  const text = code & COMMON_REASON_FLAG ? null : c.ERR_reason_error_string(code);
  return text?.replace("ssl/tls alert", "sslv3 alert").replaceAll("'", "").replace(/\W/g, "_").toUpperCase();
}

/** The most recent of OpenSSL's errors, or 0. The queue is emptied, since Node's own code shares it. */
export function takeErrorCode(): number {
  const code = c.ERR_peek_last_error();
  if (code !== 0) c.ERR_clear_error();
  return code;
}

function isSystemError(code: number): boolean {
  return code >= SYSTEM_FLAG;
}

interface Description {
  readonly type?: PyType;
  readonly errno?: number;
  /** In place of OpenSSL's. */
  readonly message?: string;
  readonly detail?: string;
}

export function errorFromCode(
  code: number,
  { type = SSLError, errno, message, detail }: Description = {},
): PyException {
  const part = LIBRARY_NAMES[code >>> LIBRARY_SHIFT];
  const reason = code === 0 ? undefined : reasonName(code);
  const label = part === undefined ? "" : `[${reason === undefined ? part : `${part}: ${reason}`}] `;
  const text = message ?? c.ERR_reason_error_string(code) ?? "unknown error";
  const description = strFromText(`${label}${text}${detail === undefined ? "" : `: ${detail}`}`);
  const error = makeError(type, errno ?? code % 2 ** LIBRARY_SHIFT, description);
  setAttribute(error, "library", part ?? None);
  setAttribute(error, "reason", reason ?? None);
  return error;
}

/** The exception for the call that has just failed. A failure of the system, such as a missing file, comes first. */
export function lastError(): PyException | Error {
  let last = 0;
  let system = 0;
  for (let code = c.ERR_get_error(); code !== 0; code = c.ERR_get_error()) {
    if (isSystemError(code)) system ||= code;
    last = code;
  }
  return system === 0 ? errorFromCode(last) : library().errorFromErrno(system - SYSTEM_FLAG);
}

/** For the many functions that give 1 on success. */
export function check(result: number): void {
  if (result !== 1) throw lastError();
}

export function plainSslError(message: string): PyException {
  return errorFromCode(0, { message });
}

const HOSTNAME_MISMATCH = 62;
const ADDRESS_MISMATCH = 64;

function verificationError(code: number, ssl: number, hostname: string | undefined): PyException {
  const result = c.SSL_get_verify_result(ssl);
  const subject = { [HOSTNAME_MISMATCH]: "Hostname", [ADDRESS_MISMATCH]: "IP address" }[result];
  const detail = subject
    ? `${subject} mismatch, certificate is not valid for '${hostname}'.`
    : (c.X509_verify_cert_error_string(result) ?? "unknown error");
  const error = errorFromCode(code, { type: errorTypes().verification, errno: ERRORS.SSL_ERROR_SSL, detail });
  setAttribute(error, "verify_code", result);
  setAttribute(error, "verify_message", detail);
  return error;
}

/** What a failed operation on a connection left behind. */
export interface Failure {
  /** The result of `SSL_get_error`. */
  readonly kind: number;
  readonly code: number;
  /** On Windows, Winsock's error. */
  readonly errno: number;
}

function socketError(number: number): Error {
  return interpreter().host.windows?.error(number) ?? library().errorFromErrno(number);
}

export function connectionError(failure: Failure, ssl: number, hostname: string | undefined): PyException | Error {
  const { kind, code, errno } = failure;
  const types = errorTypes();
  const ofType = (type: PyType, message: string) => errorFromCode(code, { type, errno: kind, message });
  if (kind === ERRORS.SSL_ERROR_WANT_READ) return ofType(types.wantRead, "The operation did not complete (read)");
  if (kind === ERRORS.SSL_ERROR_WANT_WRITE) return ofType(types.wantWrite, "The operation did not complete (write)");
  if (kind === ERRORS.SSL_ERROR_ZERO_RETURN)
    return ofType(types.zeroReturn, "TLS/SSL connection has been closed (EOF)");
  if (isSystemError(code)) return socketError(code - SYSTEM_FLAG);
  if (code === Reason.CERTIFICATE_VERIFY_FAILED) return verificationError(code, ssl, hostname);
  const isBareSystemFailure = kind === ERRORS.SSL_ERROR_SYSCALL && code === 0;
  if (isBareSystemFailure && errno !== 0) return socketError(errno);
  if (isBareSystemFailure || code === Reason.UNEXPECTED_EOF) {
    const message = "EOF occurred in violation of protocol";
    return errorFromCode(code, { type: types.eof, errno: ERRORS.SSL_ERROR_EOF, message });
  }
  return errorFromCode(code, {
    errno: kind,
    message: code === 0 ? "A failure in the SSL library occurred" : undefined,
  });
}
