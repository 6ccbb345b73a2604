/** Making a connection from a context. */
import {
  callMethod,
  importAttribute,
  interpreter,
  isInstance,
  isStr,
  None,
  type PyType,
  textOf,
  typeError,
  typeName,
  type Value,
  valueError,
  wrongArgument,
} from "../../runtime/index.ts";
import type { SocketEndpoint } from "../shared/sockets.ts";
import { installContextCallbacks, installMessageCallback } from "./callbacks.ts";
import { Connection, Shutdown } from "./connection.ts";
import { Control, PROTOCOLS } from "./constants.ts";
import { type Context, VerifyBits } from "./context.ts";
import { check, plainSslError, takeErrorCode } from "./errors.ts";
import { allocated, c, cString } from "./library.ts";
import type { MemoryBio } from "./memory-bio.ts";
import { own, reclaimIfDue } from "./ownership.ts";
import { Session } from "./session.ts";

/** A server that checks its clients can resume their sessions only if it has such a label. */
const SESSION_LABEL = "Python";
const TYPICAL_KILOBYTES = 40;

export function socketArgument(value: Value, label: string): SocketEndpoint {
  const socketType = importAttribute("_socket", "socket") as PyType;
  if (!isInstance(value, socketType)) throw wrongArgument(label, socketType.displayName, value);
  return value as SocketEndpoint;
}

export function hostnameArgument(value: Value): string | undefined {
  if (value === None) return undefined;
  if (!isStr(value)) throw typeError(`argument must be str, bytes or bytearray, not ${typeName(value)}`);
  // This refuses what is not ASCII.
  callMethod(value, "encode", "ascii");
  const name = textOf(value);
  if (name.includes("\0")) throw typeError("argument must be encoded string without null bytes, not str");
  if (name === "" || name.startsWith(".")) {
    throw valueError("server_hostname cannot be an empty string or start with a leading dot.");
  }
  return name;
}

function isAddress(name: string): boolean {
  const address = c.a2i_IPADDRESS(name);
  takeErrorCode();
  c.ASN1_OCTET_STRING_free(address);
  return address !== 0;
}

/** Tells the server which name is wanted, and has OpenSSL check the certificate against it. */
function useHostname({ ssl, context }: Connection, name: string): void {
  const isNumeric = isAddress(name);
  if (!isNumeric) check(c.SSL_ctrl(ssl, Control.SET_HOSTNAME, 0, cString(name)));
  if (!context.checksHostname) return;
  const parameters = c.SSL_get0_param(ssl);
  if (isNumeric) check(c.X509_VERIFY_PARAM_set1_ip_asc(parameters, name));
  else check(c.X509_VERIFY_PARAM_set1_host(parameters, name, name.length));
}

function allowPostHandshakeAuth({ ssl, context, isServer }: Connection): void {
  if (!isServer) c.SSL_set_post_handshake_auth(ssl, 1);
  else if (context.verifyBits !== 0) c.SSL_set_verify(ssl, context.verifyBits | VerifyBits.POST_HANDSHAKE, 0);
}

export function resumeSession(connection: Connection, value: Value): void {
  if (!(value instanceof Session)) throw typeError("Value is not a SSLSession.");
  if (value.context.handle !== connection.context.handle) throw valueError("Session refers to a different SSLContext.");
  if (connection.isServer) throw valueError("Cannot set session for server-side SSLSocket.");
  if (c.SSL_is_init_finished(connection.ssl)) throw valueError("Cannot set session after handshake.");
  check(c.SSL_set_session(connection.ssl, value.session.address));
}

/** OpenSSL would forget the session of a connection that was never shut down. */
function freeConnection(ssl: number): void {
  c.SSL_set_shutdown(ssl, c.SSL_get_shutdown(ssl) | Shutdown.SENT);
  c.SSL_free(ssl);
}

export interface Wrapping {
  readonly isServer: boolean;
  readonly hostname: string | undefined;
  readonly owner: Value;
  readonly session: Value;
}

function connect(context: Context, socket: SocketEndpoint | undefined, wrapping: Wrapping): Connection {
  const { isServer, hostname } = wrapping;
  if (context.protocol === (isServer ? PROTOCOLS.PROTOCOL_TLS_CLIENT : PROTOCOLS.PROTOCOL_TLS_SERVER)) {
    const [side, protocol] = isServer ? ["server", "CLIENT"] : ["client", "SERVER"];
    throw plainSslError(`Cannot create a ${side} socket with a PROTOCOL_TLS_${protocol} context`);
  }
  reclaimIfDue();
  const connection = new Connection(context, socket, isServer, hostname);
  connection.owner = wrapping.owner;
  if (context.handle === undefined) return connection;
  installContextCallbacks(context);
  connection.handle = own(allocated(c.SSL_new(context.address)), freeConnection, TYPICAL_KILOBYTES);
  installMessageCallback(connection);
  if (context.hasPostHandshakeAuth) allowPostHandshakeAuth(connection);
  if (hostname !== undefined) useHostname(connection, hostname);
  if (isServer) check(c.SSL_set_session_id_context(connection.ssl, SESSION_LABEL, SESSION_LABEL.length));
  if (isServer) c.SSL_set_accept_state(connection.ssl);
  else c.SSL_set_connect_state(connection.ssl);
  if (wrapping.session !== None) resumeSession(connection, wrapping.session);
  return connection;
}

export function wrapSocket(context: Context, socket: SocketEndpoint, wrapping: Wrapping): Connection {
  const connection = connect(context, socket, wrapping);
  const systemSocket = interpreter().host.windows?.handleOf(socket.fd) ?? socket.fd;
  if (connection.handle !== undefined) check(c.SSL_set_fd(connection.ssl, systemSocket));
  return connection;
}

export function wrapBios(context: Context, incoming: MemoryBio, outgoing: MemoryBio, wrapping: Wrapping): Connection {
  const connection = connect(context, undefined, wrapping);
  if (incoming.bio === undefined || outgoing.bio === undefined) return connection;
  // The connection takes over one reference to each distinct BIO.
  for (const { address } of new Set([incoming.bio, outgoing.bio])) c.BIO_up_ref(address);
  c.SSL_set_bio(connection.ssl, incoming.bio.address, outgoing.bio.address);
  return connection;
}
