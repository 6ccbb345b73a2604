/** A context's own certificate, private key and key-exchange parameters. */
import { bytesOf } from "../../host/index.ts";
import {
  call,
  callMethod,
  isCallable,
  isStr,
  None,
  PyByteArray,
  PyBytes,
  readableBytes,
  reprText,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osErrorFromHost, osText } from "../shared/os.ts";
import { Control } from "./constants.ts";
import type { Context } from "./context.ts";
import { check, lastError, takeErrorCode } from "./errors.ts";
import { checkExists, fileForOpenSsl, pathArgument, withFileBio } from "./files.ts";
import { c, defineCallback, library, using } from "./library.ts";

const PEM_FILE = 1;

interface PasswordRequest {
  readonly obtain: () => Uint8Array;
  /** What `obtain` threw, which cannot pass through C. */
  thrown?: unknown;
}

let request: PasswordRequest | undefined;

const passwordCallback = defineCallback("int ptr int int ptr", (target, room) => {
  const asked = request as PasswordRequest;
  if (asked.thrown !== undefined) return -1;
  try {
    const password = asked.obtain();
    if (password.length > room) throw valueError(`password cannot be longer than ${room} bytes`);
    library().write(target, password);
    return password.length;
  } catch (thrown) {
    asked.thrown = thrown;
    return -1;
  }
});

function passwordBytes(value: Value, complaint: string): Uint8Array {
  if (isStr(value)) return readableBytes(callMethod(value, "encode"));
  if (value instanceof PyBytes || value instanceof PyByteArray) return readableBytes(value).slice();
  throw typeError(complaint);
}

function passwordSource(password: Value): PasswordRequest["obtain"] {
  if (isCallable(password)) return () => passwordBytes(call(password), "password callback must return a string");
  const bytes = passwordBytes(password, "password should be a string or callable");
  return () => bytes;
}

/** With no password, OpenSSL asks for one at the terminal if the key is encrypted. */
export function loadCertificateChain(context: Context, certfile: Value, keyfile: Value, password: Value): void {
  const chainPath = pathArgument(certfile, "certfile");
  const keyPath = keyfile === None ? chainPath : pathArgument(keyfile, "keyfile");
  const asked: PasswordRequest | undefined = password === None ? undefined : { obtain: passwordSource(password) };
  if (context.handle === undefined) return [chainPath, keyPath].forEach(checkExists);
  const { address } = context;
  const [chain, key] = [chainPath, keyPath].map(fileForOpenSsl);
  const outer = request;
  request = asked;
  c.SSL_CTX_set_default_passwd_cb(address, asked ? passwordCallback() : 0);
  try {
    const isLoaded =
      c.SSL_CTX_use_certificate_chain_file(address, chain) === 1 &&
      c.SSL_CTX_use_PrivateKey_file(address, key, PEM_FILE) === 1 &&
      c.SSL_CTX_check_private_key(address) === 1;
    if (!isLoaded) throw asked?.thrown ?? lastError();
  } finally {
    takeErrorCode();
    // Using the context here keeps it alive through any collection that the password's callback runs.
    c.SSL_CTX_set_default_passwd_cb(context.address, 0);
    request = outer;
  }
}

export function loadDhParameters(context: Context, file: Value): void {
  const path = osText(file);
  try {
    if (context.handle === undefined) return checkExists(path);
    const parameters = withFileBio(path, (bio) => c.PEM_read_bio_DHparams(bio, 0, 0, 0));
    if (parameters === 0) throw lastError();
    using(parameters, c.DH_free, () =>
      check(c.SSL_CTX_ctrl(context.address, Control.SET_TMP_DH, 0, BigInt(parameters))),
    );
  } catch (thrown) {
    throw osErrorFromHost(thrown, file);
  }
}

export function setCurve(context: Context, name: Value): void {
  const text = osText(name);
  if (context.handle === undefined) return;
  const nid = c.OBJ_sn2nid(text);
  if (nid === 0) throw valueError(`unknown elliptic curve name ${reprText(name)}`);
  check(c.SSL_CTX_ctrl(context.address, Control.SET_GROUPS, 1, bytesOf(Int32Array.of(nid))));
}
