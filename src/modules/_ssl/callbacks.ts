/** The functions that OpenSSL calls in the middle of an operation on a connection. */
import { decodeOsText } from "../../host/index.ts";
import {
  arg,
  call,
  callMethod,
  caught,
  interpreter,
  None,
  PyBytes,
  PyTuple,
  readableBytes,
  reprText,
  strFromText,
  thread,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import type { Connection } from "./connection.ts";
import { ALERTS, Control } from "./constants.ts";
import type { Context } from "./context.ts";
import { appendToKeyLog } from "./context-settings.ts";
import { c, defineCallback, library, readCString, writePointer } from "./library.ts";

const Verdict = { ACCEPT: 0, FATAL_ALERT: 2, DECLINE: 3 } as const;
const Content = { CHANGE_CIPHER_SPEC: 20, ALERT: 21, HANDSHAKE: 22, HEADER: 256, INNER_TYPE: 257 } as const;
const CHANGE_CIPHER_SPEC_MESSAGE = 257;

/** The connection on which the innermost call of OpenSSL works. */
let active: Connection | undefined;

export function withCallbacks(connection: Connection, operation: (ssl: number) => number): number {
  const outer = active;
  active = connection;
  try {
    return operation(connection.ssl);
  } finally {
    active = outer;
  }
}

/** What `body` throws cannot pass through C. It is thrown when the operation ends, and OpenSSL is told `failure`. */
function connectionCallback(
  prototype: string,
  failure: number,
  body: (connection: Connection, ...args: number[]) => number | void,
): () => number {
  return defineCallback(prototype, (...args) => {
    const connection = active;
    if (connection === undefined || connection.thrownInCallback !== undefined) return failure;
    try {
      return body(connection, ...args);
    } catch (thrown) {
      connection.thrownInCallback = thrown;
      return failure;
    }
  });
}

/** For a callback whose exception fails the handshake but is not that failure's cause: reports it, and gives nothing. */
function reporting<Result>(activity: string, callback: Value, action: () => Result): Result | undefined {
  const depth = thread.depth;
  try {
    return action();
  } catch (thrown) {
    const error = caught(thrown, depth);
    interpreter().reportUnraisable(error, `Exception ignored in ssl ${activity} ${reprText(callback)}`);
    return undefined;
  }
}

function optionalText(address: number, encoding: string): Value {
  return address === 0 ? None : callMethod(new PyBytes(readCString(address)), "decode", encoding);
}

/** The alert with which the callback refuses the name, if it does. */
function consultOnServerName(connection: Connection): number | undefined {
  const { context } = connection;
  const callback = context.sniCallback;
  if (callback === None) return undefined;
  const activity = "servername callback while";
  const name = reporting(`${activity} decoding the name for`, callback, () =>
    optionalText(c.SSL_get_servername(connection.ssl, 0), "ascii"),
  );
  if (name === undefined) return ALERTS.INTERNAL_ERROR;
  const result = reporting(`${activity} calling set SNI callback`, callback, () =>
    call(callback, connection.representative, name, context),
  );
  if (result === undefined) return ALERTS.HANDSHAKE_FAILURE;
  if (result === None) return undefined;
  return reporting(`${activity} reading the result of`, callback, () => arg.int32(result)) ?? ALERTS.INTERNAL_ERROR;
}

const onServerName = connectionCallback("int ptr ptr ptr", Verdict.FATAL_ALERT, (connection, _ssl, alertOut) => {
  const alert = consultOnServerName(connection);
  if (alert === undefined) return Verdict.ACCEPT;
  library().write(alertOut, new Uint8Array(Int32Array.of(alert).buffer));
  return Verdict.FATAL_ALERT;
});

/** The names in an ALPN list, each with its offset. */
function protocolOffsets(list: Uint8Array): Map<string, number> {
  const offsets = new Map<string, number>();
  for (let offset = 1; offset < list.length; offset += list[offset - 1] + 1) {
    offsets.set(list.subarray(offset, offset + list[offset - 1]).join(), offset);
  }
  return offsets;
}

/** The server's order decides. */
const onProtocolOffer = connectionCallback(
  "int ptr ptr ptr ptr int ptr",
  Verdict.FATAL_ALERT,
  ({ context }, _ssl, choiceOut, lengthOut, offer, offerLength) => {
    const list = library().read(offer, offerLength);
    const offered = protocolOffsets(list);
    for (const name of protocolOffsets(context.protocolNames ?? new Uint8Array(0)).keys()) {
      const offset = offered.get(name);
      if (offset === undefined) continue;
      writePointer(choiceOut, offer + offset);
      library().write(lengthOut, list.subarray(offset - 1, offset));
      return Verdict.ACCEPT;
    }
    return Verdict.DECLINE;
  },
);

function messageType(content: number, data: Uint8Array): number {
  if (content === Content.CHANGE_CIPHER_SPEC) return CHANGE_CIPHER_SPEC_MESSAGE;
  if (content === Content.ALERT) return data[1] ?? -1;
  const startsWithType = content === Content.HANDSHAKE || content === Content.HEADER || content === Content.INNER_TYPE;
  return startsWithType ? (data[0] ?? -1) : -1;
}

const onMessage = connectionCallback(
  "void int int int ptr size ptr ptr",
  0,
  (connection, isSent, version, content, address, length) => {
    const callback = connection.context.messageCallback;
    if (callback === None) return;
    const data = library().read(address, length);
    const recordVersion = content === Content.HEADER ? (data[1] << 8) | data[2] : version;
    const details = [recordVersion, content, messageType(content, data), new PyBytes(data)];
    call(callback, connection.representative, isSent ? "write" : "read", ...details);
  },
);

const onSecret = connectionCallback("void ptr ptr", 0, ({ context }, _ssl, line) => {
  if (context.keyLogPath !== undefined) appendToKeyLog(context.keyLogPath, `${decodeOsText(readCString(line))}\n`);
});

/** Returns the length of the key, or 0 to go without one. */
function supplyKey(key: Uint8Array, target: number, room: number): number {
  if (key.length > room) return 0;
  library().write(target, key);
  return key.length;
}

const onClientKeyRequest = connectionCallback(
  "int ptr ptr ptr int ptr int",
  0,
  ({ context: { pskClientCallback: callback } }, _ssl, hint, identityOut, identityRoom, keyOut, keyRoom) =>
    reporting("PSK client callback while calling callback", callback, () => {
      if (callback === None) return 0;
      const answer = call(callback, optionalText(hint, "utf-8") || None);
      if (!(answer instanceof PyTuple) || answer.items.length !== 2) {
        throw typeError("the callback must return an identity and a key");
      }
      const [name, key] = answer.items;
      const text = name === None ? "" : arg.text(name, "the identity");
      const identity = readableBytes(callMethod(strFromText(`${text}\0`), "encode"));
      if (identity.length > identityRoom) return 0;
      library().write(identityOut, identity);
      return supplyKey(readableBytes(key), keyOut, keyRoom);
    }) ?? 0,
);

const onServerKeyRequest = connectionCallback(
  "int ptr ptr ptr int",
  0,
  ({ context: { pskServerCallback: callback } }, _ssl, identity, keyOut, keyRoom) =>
    reporting("PSK server callback while calling callback", callback, () => {
      if (callback === None) return 0;
      return supplyKey(readableBytes(call(callback, optionalText(identity, "utf-8") || None)), keyOut, keyRoom);
    }) ?? 0,
);

/** Asks OpenSSL for the callbacks that the context now uses, as a connection takes it on. */
export function installContextCallbacks(context: Context): void {
  const { address } = context;
  const unlessNone = (setting: Value, callback: () => number) => (setting === None ? 0 : callback());
  c.SSL_CTX_callback_ctrl(address, Control.SET_SERVERNAME_CALLBACK, unlessNone(context.sniCallback, onServerName));
  c.SSL_CTX_set_alpn_select_cb(address, context.protocolNames ? onProtocolOffer() : 0, 0);
  c.SSL_CTX_set_keylog_callback(address, unlessNone(context.keyLogName, onSecret));
  c.SSL_CTX_set_psk_client_callback(address, unlessNone(context.pskClientCallback, onClientKeyRequest));
  c.SSL_CTX_set_psk_server_callback(address, unlessNone(context.pskServerCallback, onServerKeyRequest));
}

export function installMessageCallback({ ssl, context }: Connection): void {
  c.SSL_set_msg_callback(ssl, context.messageCallback === None ? 0 : onMessage());
}
