// `ssl` in a confined interpreter, which cannot call C.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Python } from "taipan";

const PROGRAM = `
import socket, ssl

def outcome(action):
    try:
        return action()
    except OSError as error:
        return f"{type(error).__name__}: {error.strerror}"

context = ssl.create_default_context()
context.set_alpn_protocols(["h2"])
context.minimum_version = ssl.TLSVersion.TLSv1_3
incoming, outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
incoming.write(b"held")
connection = context.wrap_bio(incoming, outgoing, server_hostname="localhost")
ours, theirs = socket.socketpair()
[
    [context.verify_mode.name, context.check_hostname, context.minimum_version.name],
    [incoming.read(3).decode(), incoming.pending, len(ssl.RAND_bytes(5))],
    outcome(lambda: context.load_verify_locations("/etc/passwd")),
    outcome(connection.do_handshake),
    outcome(lambda: connection.write(b"secret")),
    outcome(lambda: context.wrap_socket(ours, server_hostname="localhost")),
    outcome(lambda: ssl._ssl._test_decode_cert("/etc/passwd")),
]`;

test("a context can be made, and a handshake says why it cannot", () => {
  // That another interpreter of the process has loaded OpenSSL must make no difference.
  assert.ok(new Python({ host: true }).run("import ssl; len(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).get_ciphers())"));
  const refusal = "OSError: TLS needs OpenSSL, and this interpreter has no access to the system";
  assert.deepEqual(new Python().run(PROGRAM), [
    ["CERT_REQUIRED", true, "TLSv1_3"],
    ["hel", 1, 5],
    "FileNotFoundError: No such file or directory",
    refusal,
    refusal,
    refusal,
    refusal,
  ]);
});
