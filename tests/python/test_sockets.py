"""Sockets, against listeners that the tests open on loopback or in a temporary folder."""

import errno
import os
import socket
import sys
import tempfile
import unittest


@unittest.skipUnless(sys.platform == "linux", "needs Linux")
class Sockets(unittest.TestCase):
    def open(self, *arguments):
        return self.enterContext(socket.socket(*arguments))

    def pair(self):
        return [self.enterContext(end) for end in socket.socketpair()]

    def exchange(self, family, address):
        server, client = self.open(family), self.open(family)
        server.bind(address)
        server.listen()
        client.settimeout(5)
        client.connect(server.getsockname())
        accepted, peer = server.accept()
        with accepted, accepted.makefile("r") as lines:
            self.assertEqual(peer, client.getsockname())
            client.sendall(b"one\ntwo")
            client.shutdown(socket.SHUT_WR)
            self.assertEqual(list(lines), ["one\n", "two"])

    def test_tcp(self):
        self.exchange(socket.AF_INET, ("127.0.0.1", 0))

    def test_tcp_over_ipv6(self):
        try:
            self.open(socket.AF_INET6).bind(("::1", 0))
        except OSError:
            self.skipTest("no IPv6 loopback")
        self.exchange(socket.AF_INET6, ("::1", 0))

    def test_unix(self):
        self.exchange(socket.AF_UNIX, os.path.join(self.enterContext(tempfile.TemporaryDirectory()), "socket"))

    def test_udp(self):
        end = self.open(socket.AF_INET, socket.SOCK_DGRAM)
        end.bind(("127.0.0.1", 0))
        end.sendto(b"datagram", end.getsockname())
        self.assertEqual(end.recvfrom(99), (b"datagram", end.getsockname()))

    def test_refusal(self):
        deaf = self.open()
        deaf.bind(("127.0.0.1", 0))
        self.assertRaises(ConnectionRefusedError, socket.create_connection, deaf.getsockname(), 5)
        self.assertEqual(self.open().connect_ex(deaf.getsockname()), errno.ECONNREFUSED)

    def test_timeouts(self):
        end, _ = self.pair()
        end.settimeout(0.01)
        self.assertRaisesRegex(TimeoutError, "timed out", end.recv, 1)
        self.assertRaises(TimeoutError, end.sendall, bytes(1 << 23))
        end.setblocking(False)
        self.assertRaises(BlockingIOError, end.recv, 1)

    def test_passing_a_descriptor(self):
        sender, receiver = self.pair()
        with tempfile.TemporaryFile() as file:
            socket.send_fds(sender, [b"a", b"b"], [file.fileno()])
            data, [descriptor], _, _ = socket.recv_fds(receiver, 9, 1)
            self.addCleanup(os.close, descriptor)
            self.assertEqual(data, b"ab")
            self.assertTrue(os.path.sameopenfile(descriptor, file.fileno()))

    def test_a_message_into_several_buffers(self):
        sender, receiver = self.pair()
        rights = (socket.SOL_SOCKET, socket.SCM_RIGHTS, sender.fileno().to_bytes(4, sys.byteorder))
        sender.sendmsg([b"abcdef"], [rights])
        first, second = bytearray(b"--"), bytearray(b"--------")
        buffers = iter([first, bytearray(), memoryview(second)[1:]])
        count, [(_, kind, descriptor)], flags, _ = receiver.recvmsg_into(buffers, socket.CMSG_LEN(4))
        os.close(int.from_bytes(descriptor, sys.byteorder))
        self.assertEqual((count, first, second, kind, flags), (6, b"ab", b"-cdef---", socket.SCM_RIGHTS, 0))
        self.assertRaises(TypeError, receiver.recvmsg_into, [b"read-only"])
        self.assertRaises(ValueError, receiver.recvmsg_into, [first], -1)

    def test_options_and_adoption(self):
        original = self.open(socket.AF_INET, socket.SOCK_DGRAM)
        original.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        with socket.socket(fileno=original.detach()) as adopted:
            self.assertEqual((adopted.family, adopted.type), (socket.AF_INET, socket.SOCK_DGRAM))
            self.assertEqual(adopted.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR), 1)

    def test_numeric_addresses(self):
        [info] = socket.getaddrinfo("127.0.0.1", 80, type=socket.SOCK_STREAM, flags=socket.AI_NUMERICHOST)
        self.assertEqual(info, (socket.AF_INET, socket.SOCK_STREAM, 6, "", ("127.0.0.1", 80)))
        self.assertRaises(socket.gaierror, socket.getaddrinfo, "not a number", 80, flags=socket.AI_NUMERICHOST)
        self.assertEqual(socket.inet_ntop(socket.AF_INET6, socket.inet_pton(socket.AF_INET6, "0::01")), "::1")
        self.assertEqual((socket.htons(0x1234), socket.ntohl(1)), (0x3412, 1 << 24))
        self.assertRaises(OverflowError, self.open().bind, ("127.0.0.1", 65536))
