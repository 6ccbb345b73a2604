/** Cipher suites, as Python describes them. */
import { dictFromRecord, None, PyTuple, type Value } from "../../runtime/index.ts";
import { c, Out } from "./library.ts";

const DESCRIPTION_SIZE = 512;

export function cipherSummary(cipher: number): Value {
  const bits = c.SSL_CIPHER_get_bits(cipher, null);
  return new PyTuple([c.SSL_CIPHER_get_name(cipher) ?? None, c.SSL_CIPHER_get_version(cipher) ?? None, bits]);
}

function longName(nid: number): Value {
  return nid === 0 ? None : (c.OBJ_nid2ln(nid) ?? None);
}

export function cipherDetails(cipher: number): Value {
  const algorithmBits = new Out();
  const strengthBits = c.SSL_CIPHER_get_bits(cipher, algorithmBits.bytes);
  const description = c.SSL_CIPHER_description(cipher, new Uint8Array(DESCRIPTION_SIZE), DESCRIPTION_SIZE);
  return dictFromRecord({
    id: c.SSL_CIPHER_get_id(cipher),
    name: c.SSL_CIPHER_get_name(cipher) ?? None,
    protocol: c.SSL_CIPHER_get_version(cipher) ?? None,
    description: description?.replace(/\n$/, "") ?? None,
    strength_bits: strengthBits,
    alg_bits: algorithmBits.value,
    aead: c.SSL_CIPHER_is_aead(cipher) !== 0,
    symmetric: longName(c.SSL_CIPHER_get_cipher_nid(cipher)),
    digest: longName(c.SSL_CIPHER_get_digest_nid(cipher)),
    kea: longName(c.SSL_CIPHER_get_kx_nid(cipher)),
    auth: longName(c.SSL_CIPHER_get_auth_nid(cipher)),
  });
}
