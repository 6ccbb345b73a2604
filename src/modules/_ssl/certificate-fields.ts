/** A certificate as the dict that `getpeercert` returns. */
import { decodeOsText } from "../../host/index.ts";
import { dictFromRecord, type PyDict, PyTuple, strFromText, type Value } from "../../runtime/index.ts";
import { lastError, takeErrorCode } from "./errors.ts";
import { c, itemsOf, library, Out, POINTER_SIZE, printedText, readPointer, using } from "./library.ts";
import { objectText } from "./object-ids.ts";

const Nid = { SUBJECT_ALT_NAME: 85, CRL_POINTS: 103, AUTHORITY_ACCESS: 177, OCSP: 178, CA_ISSUERS: 179 } as const;
const NameKind = { EMAIL: 1, DNS: 2, DIRECTORY: 4, URI: 6, ADDRESS: 7, REGISTERED_ID: 8 } as const;

function bytesOfString(string: number): Uint8Array {
  return library().read(c.ASN1_STRING_get0_data(string), c.ASN1_STRING_length(string));
}

/** A null byte stays in the text, so that it cannot pass one name off as another. */
function textOfString(string: number): Value {
  return strFromText(decodeOsText(bytesOfString(string)));
}

function attributeOf(entry: number): Value {
  const utf8 = new Out();
  const length = c.ASN1_STRING_to_UTF8(utf8.bytes, c.X509_NAME_ENTRY_get_data(entry));
  if (length < 0) throw lastError();
  const value = decodeOsText(library().read(utf8.value, length));
  c.CRYPTO_free(utf8.value, "", 0);
  return new PyTuple([objectText(c.X509_NAME_ENTRY_get_object(entry)), strFromText(value)]);
}

/** A sequence of sets of attributes. */
function distinguishedName(name: number): Value {
  const sets: Value[][] = [];
  for (let index = 0; index < c.X509_NAME_entry_count(name); index++) {
    const entry = c.X509_NAME_get_entry(name, index);
    const position = c.X509_NAME_ENTRY_set(entry);
    sets[position] ??= [];
    sets[position].push(attributeOf(entry));
  }
  return new PyTuple(sets.filter(Boolean).map((attributes) => new PyTuple(attributes)));
}

function addressText(bytes: Uint8Array): string {
  if (bytes.length === 4) return bytes.join(".");
  if (bytes.length !== 16) return "<invalid>";
  const groups = Array.from({ length: 8 }, (_, index) => (bytes[2 * index] << 8) | bytes[2 * index + 1]);
  return groups.map((group) => group.toString(16).toUpperCase()).join(":");
}

function openGeneralName(name: number): { kind: number; value: number } {
  const kind = new Out();
  const value = c.GENERAL_NAME_get0_value(name, kind.bytes);
  return { kind: kind.value, value };
}

function alternativeName(name: number): [string, Value] {
  const { kind, value } = openGeneralName(name);
  switch (kind) {
    case NameKind.EMAIL:
      return ["email", textOfString(value)];
    case NameKind.DNS:
      return ["DNS", textOfString(value)];
    case NameKind.URI:
      return ["URI", textOfString(value)];
    case NameKind.DIRECTORY:
      return ["DirName", distinguishedName(value)];
    case NameKind.ADDRESS:
      return ["IP Address", addressText(bytesOfString(value))];
    case NameKind.REGISTERED_ID:
      return ["Registered ID", objectText(value)];
    default: {
      const [label, text = ""] = printedText((bio) => c.GENERAL_NAME_print(bio, name)).split(/:(.*)/s);
      return [label, strFromText(text)];
    }
  }
}

function urisAmong(names: readonly number[]): Value[] {
  return names
    .map(openGeneralName)
    .filter(({ kind }) => kind === NameKind.URI)
    .map(({ value }) => textOfString(value));
}

/** Gives nothing for an extension that is absent or malformed. */
function readExtension(x509: number, nid: number, free: (list: number) => void, read: (item: number) => Value[]) {
  const list = c.X509_get_ext_d2i(x509, nid, 0, 0);
  takeErrorCode();
  return using(list, free, () => itemsOf(list).flatMap(read));
}

/** An `ACCESS_DESCRIPTION` is the address of a method, and that of a name. */
function accessUris(x509: number, method: number): Value[] {
  return readExtension(x509, Nid.AUTHORITY_ACCESS, c.AUTHORITY_INFO_ACCESS_free, (description) =>
    c.OBJ_obj2nid(readPointer(description)) === method ? urisAmong([readPointer(description + POINTER_SIZE)]) : [],
  );
}

/** A `DIST_POINT` starts with the address of its name. That has a type, 0 for a list of general names, and the list. */
function revocationUris(point: number): Value[] {
  const name = readPointer(point);
  if (name === 0 || library().read(name, 4).some(Boolean)) return [];
  return urisAmong(itemsOf(readPointer(name + POINTER_SIZE)));
}

export function certificateFields(x509: number): PyDict {
  const fields = dictFromRecord({
    subject: distinguishedName(c.X509_get_subject_name(x509)),
    issuer: distinguishedName(c.X509_get_issuer_name(x509)),
    version: c.X509_get_version(x509) + 1,
    serialNumber: printedText((bio) => c.i2a_ASN1_INTEGER(bio, c.X509_get_serialNumber(x509))),
    notBefore: printedText((bio) => c.ASN1_TIME_print(bio, c.X509_get0_notBefore(x509))),
    notAfter: printedText((bio) => c.ASN1_TIME_print(bio, c.X509_get0_notAfter(x509))),
  });
  const extensions = {
    subjectAltName: readExtension(x509, Nid.SUBJECT_ALT_NAME, c.GENERAL_NAMES_free, (name) => [
      new PyTuple(alternativeName(name)),
    ]),
    OCSP: accessUris(x509, Nid.OCSP),
    caIssuers: accessUris(x509, Nid.CA_ISSUERS),
    crlDistributionPoints: readExtension(x509, Nid.CRL_POINTS, c.CRL_DIST_POINTS_free, revocationUris),
  };
  for (const [name, items] of Object.entries(extensions)) {
    if (items.length > 0) fields.set(name, new PyTuple(items));
  }
  return fields;
}
