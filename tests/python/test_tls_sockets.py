"""TLS over sockets, and the library's protocols on it, each against a server that the test starts on loopback."""

import asyncio
import contextlib
import ftplib
import http.server
import imaplib
import select
import signal
import smtplib
import socket
import ssl
import sys
import threading
import unittest
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

from certificates import client_context, identity, server_context

LOOPBACK = "127.0.0.1"


def secure(plain):
    return server_context().wrap_socket(plain, server_side=True)


def say(connection, *lines):
    connection.sendall("".join(f"{line}\r\n" for line in lines).encode())


def hear(connection):
    """The words of the next line. Nothing beyond it is taken from the socket."""
    line = b""
    while not line.endswith(b"\n") and (byte := connection.recv(1)):
        line += byte
    return line.decode().split()


def echo(plain):
    with secure(plain) as connection:
        while data := connection.recv(65536):
            connection.sendall(data)


@contextlib.contextmanager
def serving(handle):
    """Gives the port at which a thread serves one client."""

    def serve():
        with listener.accept()[0] as plain:
            handle(plain)

    identity("server")
    with socket.create_server((LOOPBACK, 0)) as listener, ThreadPoolExecutor() as pool:
        listener.settimeout(60)
        served = pool.submit(serve)
        yield listener.getsockname()[1]
        served.result()


def connect(port, **options):
    connection = client_context().wrap_socket(socket.socket(), server_hostname="localhost", **options)
    connection.connect((LOOPBACK, port))
    return connection


class Sockets(unittest.TestCase):
    def test_one_thread_reads_while_another_writes(self):
        data = bytes(range(256)) * 20_000
        with serving(echo) as port, connect(port) as client, client.makefile("rb") as stream:
            writer = threading.Thread(target=client.sendall, args=[data])
            writer.start()
            self.assertEqual(stream.read(len(data)), data)
            writer.join()

    def test_a_timeout_leaves_the_connection_usable(self):
        with serving(echo) as port, connect(port) as client:
            client.settimeout(0.02)
            self.assertRaisesRegex(TimeoutError, "The read operation timed out", client.recv, 1)
            client.settimeout(None)
            client.send(b"x")
            self.assertEqual(client.recv(9), b"x")

    def test_a_silent_server(self):
        with socket.create_server((LOOPBACK, 0)) as listener:
            plain = socket.create_connection(listener.getsockname(), timeout=0.05)
            with self.assertRaisesRegex(TimeoutError, "The handshake operation timed out"):
                client_context().wrap_socket(plain, server_hostname="localhost")

    @unittest.skipUnless(hasattr(signal, "setitimer"), "needs timers")
    def test_a_signal_interrupts_a_handshake(self):
        self.addCleanup(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, lambda *_: 1 / 0))
        with socket.create_server((LOOPBACK, 0)) as listener:
            client = connect(listener.getsockname()[1], do_handshake_on_connect=False)
            with client, self.assertRaises(ZeroDivisionError):
                signal.setitimer(signal.ITIMER_REAL, 0.05)
                client.do_handshake()

    def test_without_blocking(self):
        with serving(echo) as port, connect(port, do_handshake_on_connect=False) as client:
            client.setblocking(False)
            while client.version() is None:
                try:
                    client.do_handshake()
                except ssl.SSLWantReadError:
                    select.select([client], [], [])
            self.assertRaises(ssl.SSLWantReadError, client.recv, 1)
            client.setblocking(True)
            client.send(b"x")
            self.assertEqual(client.recv(1), b"x")

    def test_plain_data_after_unwrapping(self):
        def handle(plain):
            with secure(plain) as connection:
                say(connection.unwrap(), "in the clear")

        with serving(handle) as port, connect(port) as client:
            self.assertEqual(hear(client.unwrap()), ["in", "the", "clear"])
            self.assertIsNone(client.version())

    def test_an_end_without_the_closing_alert(self):
        with serving(lambda plain: secure(plain).close()) as port, connect(port) as client:
            self.assertEqual(client.recv(1), b"")
        with serving(lambda plain: secure(plain).close()) as port, connect(port, suppress_ragged_eofs=False) as client:
            self.assertRaises(ssl.SSLEOFError, client.recv, 1)

    def test_a_server_that_does_not_speak_tls(self):
        def handle(plain):
            plain.recv(65536)
            say(plain, "HTTP/1.0 400 Bad Request")

        with serving(handle) as port, socket.create_connection((LOOPBACK, port)) as plain:
            self.assertRaises(ssl.SSLError, client_context().wrap_socket, plain, server_hostname="localhost")

    @unittest.skipUnless(sys.implementation.name == "taipan", "CPython goes on without TLS")
    def test_nothing_is_sent_after_a_failed_check(self):
        with serving(lambda plain: self.assertRaises(OSError, secure, plain)) as port:
            with client_context().wrap_socket(socket.socket(), server_hostname="other.test") as client:
                self.assertRaises(ssl.SSLCertVerificationError, client.connect, (LOOPBACK, port))
                self.assertRaises(ssl.SSLError, client.sendall, b"secret")

    def test_what_would_bypass_tls_is_refused(self):
        with serving(echo) as port, connect(port) as client:
            self.assertRaises(ValueError, client.sendto, b"x", (LOOPBACK, port))
            self.assertRaises(ValueError, client.recv, 1, socket.MSG_PEEK)
            self.assertRaises(NotImplementedError, client.sendmsg, [b"x"])
            self.assertRaises(NotImplementedError, client.dup)
            client.send(b"x")
            client.recv(1)
        self.assertRaises(ValueError, client.read)


class Greeting(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(f"{self.path} by {self.connection.version()}".encode())

    def log_message(self, *args):
        pass


class Protocols(unittest.TestCase):
    def test_https(self):
        def fetch(context):
            handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context)
            with urllib.request.build_opener(*handlers).open(f"https://{LOOPBACK}:{server.server_port}/a") as response:
                return response.read()

        certfile, keyfile = identity("server")
        with http.server.ThreadingHTTPSServer((LOOPBACK, 0), Greeting, certfile=certfile, keyfile=keyfile) as server:
            threading.Thread(target=server.serve_forever, args=[0.01]).start()
            try:
                self.assertRaisesRegex(urllib.error.URLError, "CERTIFICATE_VERIFY_FAILED", fetch, None)
                self.assertEqual(fetch(client_context()), b"/a by TLSv1.3")
            finally:
                server.shutdown()

    def test_smtp_starttls(self):
        def handle(plain):
            say(plain, "220 ready")
            hear(plain)
            say(plain, "250-test", "250 STARTTLS")
            hear(plain)
            say(plain, "220 go ahead")
            with secure(plain) as connection:
                hear(connection)
                say(connection, f"250 {connection.version()}")

        with serving(handle) as port, contextlib.closing(smtplib.SMTP(LOOPBACK, port, "localhost")) as client:
            client.starttls(context=client_context())
            self.assertEqual(client.noop(), (250, b"TLSv1.3"))

    def test_imap(self):
        def handle(plain):
            with secure(plain) as connection:
                say(connection, "* OK ready")
                while request := hear(connection):
                    say(connection, "* CAPABILITY IMAP4rev1", f"{request[0]} OK {request[1]}")

        with serving(handle) as port:
            client = imaplib.IMAP4_SSL(LOOPBACK, port, ssl_context=client_context())
            self.assertEqual(client.noop(), ("OK", [b"NOOP"]))
            client.shutdown()

    def test_ftp_with_a_protected_transfer(self):
        def send_file(plain):
            with secure(plain) as channel:
                channel.sendall(b"content" * 9000)
                channel.unwrap()

        def handle(plain):
            say(plain, "220 ready")
            hear(plain)
            say(plain, "234 go ahead")
            with secure(plain) as control, serving(send_file) as port:
                replies = {"PASV": [f"227 (127,0,0,1,{port // 256},{port % 256})"], "RETR": ["150 sending", "226 sent"]}
                while request := hear(control):
                    say(control, *replies.get(request[0], ["200 fine"]))

        parts = []
        with serving(handle) as port, contextlib.closing(ftplib.FTP_TLS(context=client_context())) as client:
            client.connect(LOOPBACK, port)
            client.auth()
            client.prot_p()
            client.retrbinary("RETR file", parts.append)
        self.assertEqual(b"".join(parts), b"content" * 9000)

    def test_asyncio_streams(self):
        async def shout(reader, writer):
            writer.write((await reader.readexactly(300_000)).upper())
            await writer.drain()
            writer.close()

        async def main():
            async with await asyncio.start_server(shout, LOOPBACK, 0, ssl=server_context()) as server:
                address = server.sockets[0].getsockname()
                with self.assertRaises(ssl.SSLCertVerificationError):
                    await asyncio.open_connection(*address, ssl=client_context(), server_hostname="other.test")
                reader, writer = await asyncio.open_connection(*address, ssl=client_context())
                with contextlib.closing(writer):
                    writer.write(b"abc" * 100_000)
                    return await reader.read()

        self.assertEqual(asyncio.run(main()), b"ABC" * 100_000)
