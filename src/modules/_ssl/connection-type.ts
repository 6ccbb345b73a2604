/** `_SSLSocket`, which `ssl.SSLSocket` and `ssl.SSLObject` wrap. */
import { decodeOsText } from "../../host/index.ts";
import { copyOf } from "../../io/index.ts";
import {
  arg,
  callProgress,
  defineType,
  None,
  PyBytes,
  PyDict,
  PyList,
  readableBytes,
  strFromText,
  type TypeBuilder,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { installContextCallbacks, installMessageCallback } from "./callbacks.ts";
import { Certificate, derOf } from "./certificate.ts";
import { certificateFields } from "./certificate-fields.ts";
import { cipherSummary } from "./ciphers.ts";
import { Connection } from "./connection.ts";
import { Context } from "./context.ts";
import { check } from "./errors.ts";
import { allocated, c, itemsOf, library, Out } from "./library.ts";
import { own } from "./ownership.ts";
import { Session } from "./session.ts";
import { resumeSession } from "./wrapping.ts";

/** The most that one record holds, and so that one read gives. */
const RECORD_SIZE = 16384;
const FINISHED_SIZE = 128;

/** Nothing else runs between a read that fills it and the copy that is made of it. */
const record = new Uint8Array(RECORD_SIZE);
const written = new Out();

function handshake(self: Connection): void {
  self.perform({ name: "handshake", attempt: (ssl) => c.SSL_do_handshake(ssl) });
}

function receive(self: Connection, size: number): number {
  if (size === 0) return 0;
  const attempt = (ssl: number) => c.SSL_read(ssl, record, Math.min(size, RECORD_SIZE));
  return self.perform({ name: "read", attempt, acceptsEnd: true });
}

function read(self: Connection, size: number, buffer: Value | undefined): Value {
  if (buffer === undefined) {
    if (size < 0) throw valueError("size should not be negative");
    return new PyBytes(copyOf(record, 0, receive(self, size)));
  }
  const target = arg.writableBytes(buffer, "read() argument 2");
  const count = receive(self, size <= 0 ? target.length : Math.min(size, target.length));
  target.set(record.subarray(0, count));
  return count;
}

function write(self: Connection, source: Value): number {
  const data = readableBytes(source);
  self.perform({ name: "write", attempt: (ssl) => c.SSL_write_ex(ssl, data, data.length, written.bytes) });
  return data.length;
}

/** Sends the closing alert, and waits for the peer's. */
function shutDown(self: Connection): Value {
  const call = callProgress();
  const attempt = (ssl: number): number => {
    const result = c.SSL_shutdown(ssl);
    // The first 0 says that the alert was sent. A second means that the peer will not answer it.
    if (result !== 0) return result;
    return ++call.progress > 1 ? 1 : attempt(ssl);
  };
  self.perform({ name: "read", attempt });
  return self.socket ?? None;
}

function peerCertificate({ ssl, context }: Connection, asDer: boolean): Value {
  if (!c.SSL_is_init_finished(ssl)) throw valueError("handshake not done yet");
  const x509 = c.SSL_get0_peer_certificate(ssl);
  if (x509 === 0) return None;
  if (asDer) return derOf(x509);
  // Fields that nobody has vouched for are withheld.
  return context.verifyBits === 0 ? new PyDict() : certificateFields(x509);
}

function chainOf(stack: number, first: readonly number[] = []): Value {
  return stack === 0 ? None : new PyList([...first, ...itemsOf(stack)].map((x509) => new Certificate(x509)));
}

/** On a server, OpenSSL's list leaves out the client's own certificate. */
function unverifiedChain({ ssl, isServer }: Connection): Value {
  const leaf = isServer ? c.SSL_get0_peer_certificate(ssl) : 0;
  return chainOf(c.SSL_get_peer_cert_chain(ssl), leaf === 0 ? [] : [leaf]);
}

/** RFC 5929: the first Finished message of the handshake, which is the client's unless the session was resumed. */
function channelBinding({ ssl, isServer }: Connection, kind: string): Value {
  if (kind !== "tls-unique") throw valueError(`'${kind}' channel binding type not implemented`);
  const isOurs = (c.SSL_session_reused(ssl) !== 0) === isServer;
  const message = new Uint8Array(FINISHED_SIZE);
  const length = (isOurs ? c.SSL_get_finished : c.SSL_get_peer_finished)(ssl, message, message.length);
  return length === 0 ? None : new PyBytes(message.slice(0, length));
}

function sharedCiphers({ ssl }: Connection): Value {
  const offered = c.SSL_get_client_ciphers(ssl);
  if (offered === 0) return None;
  const theirs = new Set(itemsOf(offered));
  const shared = itemsOf(c.SSL_get_ciphers(ssl)).filter((cipher) => theirs.has(cipher));
  return new PyList(shared.map(cipherSummary));
}

function selectedProtocol({ ssl }: Connection): Value {
  const [name, length] = [new Out(), new Out()];
  c.SSL_get0_alpn_selected(ssl, name.bytes, length.bytes);
  return name.value === 0 ? None : strFromText(decodeOsText(library().read(name.value, length.value)));
}

function switchContext(self: Connection, context: Value): void {
  if (!(context instanceof Context)) throw typeError("The value must be a SSLContext");
  self.context = context;
  if (self.handle === undefined) return;
  installContextCallbacks(context);
  allocated(c.SSL_set_SSL_CTX(self.ssl, context.address));
  installMessageCallback(self);
}

function currentSession({ ssl, context }: Connection): Value {
  const session = c.SSL_get1_session(ssl);
  return session === 0 ? None : new Session(context, own(session, c.SSL_SESSION_free));
}

function addQueries(type: TypeBuilder<Connection>): void {
  type.method("getpeercert(der=False, /) -- The peer's certificate.", [arg.bool], peerCertificate);
  type.method("get_unverified_chain() -- The certificates that the peer sent.", [], unverifiedChain);
  type.method("get_verified_chain() -- The certificates from the peer's to a trusted one.", [], ({ ssl }) =>
    chainOf(c.SSL_get0_verified_chain(ssl)),
  );
  type.method("get_channel_binding(cb_type='tls-unique') -- Data unique to the handshake.", [arg.name], channelBinding);
  type.method("shared_ciphers() -- On a server, the ciphers that both ends have.", [], sharedCiphers);
  type.method("selected_alpn_protocol() -- The application protocol that was agreed.", [], selectedProtocol);
  type.method("pending() -- How many decrypted bytes are waiting.", [], ({ ssl }) => c.SSL_pending(ssl));
  type.method("cipher() -- The cipher's name, protocol and secret bits.", [], ({ ssl }) => {
    const cipher = c.SSL_get_current_cipher(ssl);
    return cipher === 0 ? None : cipherSummary(cipher);
  });
  type.method("version() -- The version of TLS that was agreed.", [], ({ ssl }) =>
    c.SSL_is_init_finished(ssl) ? (c.SSL_get_version(ssl) ?? None) : None,
  );
  type.method("compression() -- The compression that was agreed.", [], ({ ssl }) => {
    const method = c.SSL_get_current_compression(ssl);
    return method === 0 ? None : (c.SSL_COMP_get_name(method) ?? None);
  });
}

export const connectionType = defineType<Connection>({
  name: "_ssl._SSLSocket",
  doc: "One end of a TLS connection.",
  layout: Connection,
  members(type) {
    type.method("do_handshake() -- Agree on keys, and check the peer.", [], handshake);
    type.method("read(size, buffer=?, /) -- Read, into the buffer if one is given.", [arg.size, arg.maybe], read);
    type.method("write(b, /) -- Write all of the data, and return its length.", [arg.any], write);
    type.method("shutdown() -- End TLS, and return the socket beneath it.", [], shutDown);
    type.method("verify_client_post_handshake() -- Ask a TLS 1.3 client for its certificate.", [], ({ ssl }) =>
      check(c.SSL_verify_client_post_handshake(ssl)),
    );
    addQueries(type);
    type.property("context", { get: (self) => self.context, set: switchContext });
    type.property("session", { get: currentSession, set: resumeSession });
    type.property("session_reused", ({ ssl }) => c.SSL_session_reused(ssl) !== 0);
    type.property("server_side", (self) => self.isServer);
    type.property("server_hostname", (self) => self.hostname ?? None);
    type.property("owner", {
      get: (self) => self.owner,
      set(self, owner) {
        self.owner = owner;
      },
    });
  },
});
