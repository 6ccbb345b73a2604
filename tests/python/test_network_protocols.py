"""The library's clients and servers, each against a server that the test starts on loopback."""

import ftplib
import functools
import http.server
import imaplib
import logging
import logging.handlers
import pathlib
import socket
import socketserver
import sys
import tempfile
import threading
import unittest
import urllib.error
import urllib.request
import xmlrpc.client
import xmlrpc.server

ANY_PORT = ("127.0.0.1", 0)


class Dialogue(socketserver.StreamRequestHandler):
    def say(self, *lines):
        self.wfile.write("".join(line + "\r\n" for line in lines).encode())

    def requests(self):
        return (line.decode().split() for line in self.rfile)


class FtpHandler(Dialogue):
    def handle(self):
        self.say("220 ready")
        with socket.create_server(ANY_PORT) as listener:
            port = listener.getsockname()[1]
            for verb, *names in self.requests():
                if verb == "PASV":
                    self.say(f"227 (127,0,0,1,{port // 256},{port % 256})")
                elif verb == "RETR":
                    self.say("150 sending")
                    with listener.accept()[0] as channel:
                        channel.sendall(names[0].encode() * 50_000)
                    self.say("226 sent")
                else:
                    self.say("200 fine")


class ImapHandler(Dialogue):
    def handle(self):
        self.say("* OK ready")
        replies = {"CAPABILITY": ["* CAPABILITY IMAP4rev1"], "SELECT": ["* 3 EXISTS"], "LOGOUT": ["* BYE"]}
        for tag, verb, *_ in self.requests():
            self.say(*replies.get(verb, []), f"{tag} OK done")


class QuietFiles(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@unittest.skipUnless(sys.platform == "linux", "needs Linux")
class Protocols(unittest.TestCase):
    def serve(self, server):
        self.enterContext(server)
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(server.shutdown)
        return server.server_address

    def test_urllib_from_a_threading_file_server(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        pathlib.Path(folder, "large").write_bytes(content := bytes(range(256)) * 4000)
        handler = functools.partial(QuietFiles, directory=folder)
        url = "http://%s:%d/" % self.serve(http.server.ThreadingHTTPServer(ANY_PORT, handler))
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(url + "large") as response:
            self.assertEqual(response.read(), content)
        with self.assertRaisesRegex(urllib.error.HTTPError, "404") as caught:
            opener.open(url + "missing")
        caught.exception.close()

    def test_xmlrpc(self):
        server = xmlrpc.server.SimpleXMLRPCServer(ANY_PORT, logRequests=False)
        server.register_function(divmod)
        with xmlrpc.client.ServerProxy("http://%s:%d" % self.serve(server)) as proxy:
            self.assertEqual(proxy.divmod(7, 2), [3, 1])
            self.assertRaisesRegex(xmlrpc.client.Fault, "ZeroDivisionError", proxy.divmod, 1, 0)

    def test_ftp(self):
        pieces = []
        with ftplib.FTP() as client:
            client.connect(*self.serve(socketserver.TCPServer(ANY_PORT, FtpHandler)))
            client.login()
            self.assertEqual(client.retrbinary("RETR name", pieces.append), "226 sent")
        self.assertEqual(b"".join(pieces), b"name" * 50_000)

    def test_imap(self):
        with imaplib.IMAP4(*self.serve(socketserver.TCPServer(ANY_PORT, ImapHandler))) as client:
            client.login("user", "word")
            self.assertEqual(client.select(), ("OK", [b"3"]))

    def test_syslog_over_udp_and_a_unix_socket(self):
        path = self.enterContext(tempfile.TemporaryDirectory()) + "/log"
        for family, address in (socket.AF_INET, ANY_PORT), (socket.AF_UNIX, path):
            with socket.socket(family, socket.SOCK_DGRAM) as daemon:
                daemon.bind(address)
                handler = logging.handlers.SysLogHandler(daemon.getsockname())
                handler.emit(logging.makeLogRecord({"msg": "é", "levelname": "ERROR"}))
                handler.close()
                self.assertEqual(daemon.recv(99), "<11>é\0".encode())
