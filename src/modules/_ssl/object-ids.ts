/** ASN.1 object identifiers, and OpenSSL's names and numbers for them. */
import { decodeOsText } from "../../host/index.ts";
import { None, PyTuple, type Value, valueError } from "../../runtime/index.ts";
import { takeErrorCode } from "./errors.ts";
import { c, requireOpenSsl, using } from "./library.ts";

/** Its long name, or its dotted number if it has none or `asNumber` is set. */
export function objectText(object: number, asNumber = false): string {
  const length = Math.max(c.OBJ_obj2txt(null, 0, object, Number(asNumber)), 0);
  const text = new Uint8Array(length + 1);
  c.OBJ_obj2txt(text, text.length, object, Number(asNumber));
  return decodeOsText(text.subarray(0, length));
}

function describe(object: number): Value {
  const nid = c.OBJ_obj2nid(object);
  if (nid === 0) throw valueError("Unknown object");
  return new PyTuple([nid, c.OBJ_nid2sn(nid) ?? None, c.OBJ_nid2ln(nid) ?? None, objectText(object, true) || None]);
}

export function objectFromText(text: string, allowsNames: boolean): Value {
  requireOpenSsl();
  const object = c.OBJ_txt2obj(text, Number(!allowsNames));
  takeErrorCode();
  if (object === 0) throw valueError(`unknown object '${text}'`);
  return using(object, c.ASN1_OBJECT_free, describe);
}

export function objectFromNid(nid: number): Value {
  if (nid < 0) throw valueError("NID must be positive.");
  requireOpenSsl();
  const object = c.OBJ_nid2obj(nid);
  takeErrorCode();
  if (object === 0) throw valueError(`unknown NID ${nid}`);
  return describe(object);
}
