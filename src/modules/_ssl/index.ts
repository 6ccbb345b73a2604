/** TLS, on the host's OpenSSL. Importing it loads nothing, and needs no access to the system. */
import { allocateBytes } from "../../io/index.ts";
import {
  arg,
  callMethod,
  defineModule,
  interpreter,
  isStr,
  type ModuleBuilder,
  PyBytes,
  PyTuple,
  readableBytes,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osText } from "../shared/os.ts";
import { certificateType, decodeCertificateFile } from "./certificate.ts";
import { connectionType } from "./connection-type.ts";
import {
  ALERTS,
  DEFAULT_CIPHERS,
  ENCODINGS,
  ERRORS,
  FEATURES,
  OPTIONS,
  PROTOCOLS,
  VERIFICATION,
  VERSIONS,
} from "./constants.ts";
import { contextType } from "./context-type.ts";
import { errorTypes, SSLError } from "./errors.ts";
import { c, hasOpenSsl } from "./library.ts";
import { INT_MAX, memoryBioType } from "./memory-bio.ts";
import { objectFromNid, objectFromText } from "./object-ids.ts";
import { sessionType } from "./session.ts";
import { defaultVerifyPaths } from "./trust.ts";

function versionConstants(): Record<string, Value> {
  const version = interpreter().host.crypto?.opensslVersion;
  const [major = 0, minor = 0, patch = 0] = version?.match(/\d+/g)?.map(Number) ?? [];
  const parts = new PyTuple([major, minor, 0, patch, 0]);
  return {
    OPENSSL_VERSION: version === undefined ? "no TLS library" : `OpenSSL ${version}`,
    OPENSSL_VERSION_NUMBER: major * 2 ** 28 + (minor << 20) + (patch << 4),
    OPENSSL_VERSION_INFO: parts,
    _OPENSSL_API_VERSION: parts,
  };
}

function addRandomness(module: ModuleBuilder): void {
  module.function("RAND_bytes(n, /) -- Random bytes that are fit for secrets.", [arg.int32], (size) => {
    if (size < 0) throw valueError("num must be positive");
    const bytes = allocateBytes(size);
    interpreter().host.randomBytes(bytes);
    return new PyBytes(bytes);
  });
  module.function(
    "RAND_status() -- Whether the generator is seeded.",
    [],
    () => !hasOpenSsl() || c.RAND_status() === 1,
  );
  module.function("RAND_add(string, entropy, /) -- Mix data into the seed.", [arg.any, arg.float], (data, entropy) => {
    const bytes = readableBytes(isStr(data) ? callMethod(data, "encode") : data);
    if (hasOpenSsl()) c.RAND_add(bytes, Math.min(bytes.length, INT_MAX), entropy);
  });
}

export default defineModule("_ssl", "TLS. Use it through the ssl module.", (module) => {
  for (const table of [PROTOCOLS, VERSIONS, OPTIONS, VERIFICATION, ERRORS, ENCODINGS, FEATURES]) module.values(table);
  for (const [name, alert] of Object.entries(ALERTS)) module.value(`ALERT_DESCRIPTION_${name}`, alert);
  module.values({ ...versionConstants(), _DEFAULT_CIPHERS: DEFAULT_CIPHERS });
  for (const type of [contextType, connectionType, memoryBioType, sessionType, certificateType]) module.type(type);
  for (const type of [SSLError, ...Object.values(errorTypes())]) module.type(type);
  addRandomness(module);
  module.function("get_default_verify_paths() -- Where the trusted authorities are kept.", [], defaultVerifyPaths);
  module.function("txt2obj(txt, name=False) -- Look an ASN.1 object up by text.", [arg.name, arg.bool], objectFromText);
  module.function("nid2obj(nid, /) -- Look an ASN.1 object up by number.", [arg.int32], objectFromNid);
  module.function("_test_decode_cert(path, /) -- The fields of a PEM file.", [osText], decodeCertificateFile);
});
