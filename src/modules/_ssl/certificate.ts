/** `Certificate`: one link of a chain. */
import { decodeOsText } from "../../host/index.ts";
import {
  arg,
  defineType,
  NotImplemented,
  PyBytes,
  PyObject,
  reprText,
  strFromText,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { certificateFields } from "./certificate-fields.ts";
import { ENCODINGS } from "./constants.ts";
import { check, plainSslError, takeErrorCode } from "./errors.ts";
import { withFileBio } from "./files.ts";
import { c, printedBytes, printedText, requireOpenSsl, using } from "./library.ts";
import { type Owned, own } from "./ownership.ts";

/** `XN_FLAG_RFC2253`. */
const RFC_2253_FORM = 0x1110317;
const ENCODING_PEM_WITH_TRUST = 0x101;

export class Certificate extends PyObject {
  readonly x509: Owned;

  /** Takes a reference of its own. */
  constructor(x509: number) {
    super();
    c.X509_up_ref(x509);
    this.x509 = own(x509, c.X509_free);
  }
}

export function derOf(x509: number): PyBytes {
  return new PyBytes(printedBytes((bio) => check(c.i2d_X509_bio(bio, x509))));
}

function publicBytes({ x509 }: Certificate, format: number): Value {
  if (format === ENCODINGS.ENCODING_DER) return derOf(x509.address);
  const write = { [ENCODINGS.ENCODING_PEM]: c.PEM_write_bio_X509, [ENCODING_PEM_WITH_TRUST]: c.PEM_write_bio_X509_AUX }[
    format
  ];
  if (write === undefined) throw valueError("Unsupported format");
  return decodeOsText(printedBytes((bio) => check(write(bio, x509.address))));
}

export function decodeCertificateFile(path: string): Value {
  requireOpenSsl();
  const x509 = withFileBio(path, (bio) => c.PEM_read_bio_X509(bio, 0, 0, 0));
  takeErrorCode();
  if (x509 === 0) throw plainSslError("Error decoding PEM-encoded file");
  return using(x509, c.X509_free, certificateFields);
}

function isSameCertificate(self: Certificate, other: Value): Value {
  return other instanceof Certificate ? c.X509_cmp(self.x509.address, other.x509.address) === 0 : NotImplemented;
}

export const certificateType = defineType<Certificate>({
  name: "_ssl.Certificate",
  doc: "An X.509 certificate.",
  layout: Certificate,
  slots: {
    repr({ x509 }) {
      const name = c.X509_get_subject_name(x509.address);
      const subject = printedText((bio) => c.X509_NAME_print_ex(bio, name, 0, RFC_2253_FORM));
      return strFromText(`<_ssl.Certificate ${reprText(strFromText(subject))}>`);
    },
    hash: ({ x509 }) => c.X509_subject_name_hash(x509.address),
    eq: isSameCertificate,
  },
  members(type) {
    type.method("public_bytes(format=1) -- The certificate in PEM, or in DER.", [arg.int32], publicBytes);
    type.method("get_info() -- The fields, as getpeercert() gives them.", [], ({ x509 }) =>
      certificateFields(x509.address),
    );
  },
});
