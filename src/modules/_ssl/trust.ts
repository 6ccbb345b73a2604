/** The authorities that a context trusts. */
import { encodeOsText, S_IFMT, S_IFREG } from "../../host/index.ts";
import {
  dictFromRecord,
  interpreter,
  isBytesLike,
  isStr,
  None,
  overflowError,
  PyList,
  PyTuple,
  readableBytes,
  strFromText,
  textOf,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { derOf } from "./certificate.ts";
import { certificateFields } from "./certificate-fields.ts";
import type { Context } from "./context.ts";
import { check, errorFromCode, plainSslError, Reason, takeErrorCode } from "./errors.ts";
import { checkExists, fileForOpenSsl, pathArgument } from "./files.ts";
import { c, cString, hasOpenSsl, itemsOf, using, withMemoryBio } from "./library.ts";
import { INT_MAX } from "./memory-bio.ts";
import { noteNativeMemory } from "./ownership.ts";

const FILE_VARIABLE = "SSL_CERT_FILE";
const FOLDER_VARIABLE = "SSL_CERT_DIR";
const KILOBYTES_PER_CERTIFICATE = 6;

/** Node's OpenSSL is not built for any one system, so it does not know where each keeps its bundle. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

function findBundle(): string | undefined {
  const { host } = interpreter();
  const candidates = [c.X509_get_default_cert_file() ?? "", ...SYSTEM_BUNDLES];
  return candidates.find((path) => (host.modeOf(path, true) & S_IFMT) === S_IFREG);
}

export function defaultVerifyPaths(): Value {
  const file = hasOpenSsl() ? (findBundle() ?? c.X509_get_default_cert_file()) : null;
  const folder = hasOpenSsl() ? c.X509_get_default_cert_dir() : null;
  return new PyTuple([FILE_VARIABLE, strFromText(file ?? ""), FOLDER_VARIABLE, strFromText(folder ?? "")]);
}

function storedObjects(context: Context): number {
  return c.X509_STORE_get0_objects(c.SSL_CTX_get_cert_store(context.address));
}

function noteStoreSize(context: Context): void {
  noteNativeMemory(KILOBYTES_PER_CERTIFICATE * c.OPENSSL_sk_num(storedObjects(context)));
}

/** Adds certificates until the data ends or one is malformed, and returns how many there were. */
function addCertificates(context: Context, data: Uint8Array, isPem: boolean): number {
  const store = c.SSL_CTX_get_cert_store(context.address);
  return withMemoryBio((bio) => {
    c.BIO_write(bio, data, data.length);
    let count = 0;
    for (; c.BIO_ctrl_pending(bio) > 0; count++) {
      const x509 = isPem ? c.PEM_read_bio_X509(bio, 0, 0, 0) : c.d2i_X509_bio(bio, 0);
      if (x509 === 0) break;
      using(x509, c.X509_free, () => check(c.X509_STORE_add_cert(store, x509)));
    }
    return count;
  });
}

function loadData(context: Context, value: Value): void {
  const isPem = isStr(value);
  if (isPem ? /[^\0-\x7f]/.test(textOf(value)) : !isBytesLike(value)) {
    throw typeError("cadata should be an ASCII string or a bytes-like object");
  }
  const data = isPem ? encodeOsText(textOf(value)) : readableBytes(value);
  if (data.length === 0) throw valueError("Empty certificate data");
  if (data.length > INT_MAX) throw overflowError("Certificate data is too long.");
  if (context.handle === undefined) return;
  const count = addCertificates(context, data, isPem);
  const code = takeErrorCode();
  if (count === 0) {
    throw plainSslError(`${isPem ? "no start line" : "not enough data"}: cadata does not contain a certificate`);
  }
  // Text after the last certificate is allowed.
  if (code !== 0 && code !== Reason.NO_START_LINE) throw errorFromCode(code);
}

function loadPaths(context: Context, file: string | undefined, folder: string | undefined): number {
  const fileName = file === undefined ? null : fileForOpenSsl(file);
  return c.SSL_CTX_load_verify_locations(context.address, fileName, folder === undefined ? null : cString(folder));
}

export function loadVerifyLocations(context: Context, cafile: Value, capath: Value, cadata: Value): void {
  if (cafile === None && capath === None && cadata === None) {
    throw typeError("cafile, capath and cadata cannot be all omitted");
  }
  const file = cafile === None ? undefined : pathArgument(cafile, "cafile");
  const folder = capath === None ? undefined : pathArgument(capath, "capath");
  if (cadata !== None) loadData(context, cadata);
  if (context.handle === undefined) return checkExists(file);
  if (file !== undefined || folder !== undefined) check(loadPaths(context, file, folder));
  noteStoreSize(context);
}

/** A default that cannot be read is passed over, as OpenSSL does: the context then trusts less. */
export function loadDefaultLocations(context: Context): void {
  if (context.handle === undefined) return;
  const { host } = interpreter();
  const file = host.getEnv(FILE_VARIABLE) ?? findBundle();
  const folder = host.getEnv(FOLDER_VARIABLE);
  if (file !== undefined) loadPaths(context, file, undefined);
  else if (folder === undefined) addCertificates(context, encodeOsText(hostRoots()), true);
  loadPaths(context, undefined, folder ?? c.X509_get_default_cert_dir() ?? "");
  takeErrorCode();
  noteStoreSize(context);
}

function hostRoots(): string {
  return interpreter().host.crypto?.rootCertificates().join("\n") ?? "";
}

function storedCertificates(context: Context): number[] {
  return itemsOf(storedObjects(context))
    .map((object) => c.X509_OBJECT_get0_X509(object))
    .filter((x509) => x509 !== 0);
}

function storedAuthorities(context: Context): number[] {
  return storedCertificates(context).filter((x509) => c.X509_check_ca(x509) !== 0);
}

export function storeStatistics(context: Context): Value {
  const x509 = storedCertificates(context).length;
  const crl = c.OPENSSL_sk_num(storedObjects(context)) - x509;
  return dictFromRecord({ x509, crl, x509_ca: storedAuthorities(context).length });
}

export function listAuthorities(context: Context, asDer: boolean): Value {
  return new PyList(storedAuthorities(context).map((x509) => (asDer ? derOf(x509) : certificateFields(x509))));
}
