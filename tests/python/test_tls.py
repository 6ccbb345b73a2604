"""Contexts, certificates and handshakes, between two ends in memory."""

import contextlib
import gc
import os
import pathlib
import random
import ssl
import sys
import tempfile
import time
import unittest
from unittest import mock

import certificates
from certificates import authority, client_context, identity, server_context


class Pair:
    """A client and a server, each writing to the BIO that the other reads."""

    def __init__(self, client=None, server=None, hostname="localhost", session=None):
        self.to_server, self.to_client = ssl.MemoryBIO(), ssl.MemoryBIO()
        client, server = client or client_context(), server or server_context()
        self.client = client.wrap_bio(self.to_client, self.to_server, server_hostname=hostname, session=session)
        self.server = server.wrap_bio(self.to_server, self.to_client, server_side=True)

    def shake(self):
        for end in [self.client, self.server] * 3:
            with contextlib.suppress(ssl.SSLWantReadError):
                end.do_handshake()
        return self


def limited_to_tls12(context):
    context.maximum_version = ssl.TLSVersion.TLSv1_2
    return context


@contextlib.contextmanager
def unraisable_errors():
    errors = []
    with mock.patch.object(sys, "unraisablehook", lambda report: errors.append(report.exc_type)):
        yield errors


class Settings(unittest.TestCase):
    def test_a_client_checks_by_default(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self.assertIs(context.verify_mode, ssl.CERT_REQUIRED)
        self.assertIs(context.minimum_version, ssl.TLSVersion.TLSv1_2)
        self.assertIs(context.protocol, ssl.PROTOCOL_TLS_CLIENT)
        self.assertIn(ssl.OP_NO_COMPRESSION, context.options)
        with self.assertRaisesRegex(ValueError, "when check_hostname is enabled"):
            context.verify_mode = ssl.CERT_NONE

    def test_checking_names_turns_verification_on(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.check_hostname = True
        self.assertIs(context.verify_mode, ssl.CERT_REQUIRED)

    def test_bad_settings(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        for name, value, error in [
            ("verify_mode", 7, ValueError),
            ("verify_mode", None, TypeError),
            ("minimum_version", 42, ValueError),
            ("options", "1", TypeError),
            ("options", 2**64, OverflowError),
            ("num_tickets", 1, ValueError),
            ("sni_callback", print, ValueError),
        ]:
            with self.subTest(name=name, value=value):
                self.assertRaises(error, setattr, context, name, value)
        self.assertRaises(ValueError, ssl.SSLContext, 99)
        self.assertRaisesRegex(ssl.SSLError, "No cipher can be selected", context.set_ciphers, "nothing")
        self.assertRaises(ssl.SSLError, context.set_alpn_protocols, [""])

    def test_old_protocols_warn_their_caller(self):
        with self.assertWarnsRegex(DeprecationWarning, "PROTOCOL_TLSv1_2 is deprecated") as caught:
            ssl.SSLContext(ssl.PROTOCOL_TLSv1_2)
        self.assertEqual(caught.filename, __file__)

    def test_missing_and_malformed_files(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        missing = certificates.folder() / "missing.pem"
        for load in context.load_cert_chain, context.load_verify_locations, context.load_dh_params:
            self.assertRaises(FileNotFoundError, load, missing)
            self.assertRaises(ssl.SSLError, load, __file__)
        with self.assertRaises(ssl.SSLError) as caught:
            context.load_cert_chain(identity("server")[0], identity("other")[1])
        self.assertEqual((caught.exception.library, caught.exception.reason), ("X509", "KEY_VALUES_MISMATCH"))

    def test_passwords(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        files = identity("server")[0], certificates.encrypted_key()
        self.assertRaises(ssl.SSLError, context.load_cert_chain, *files, "wrong")
        self.assertRaises(ZeroDivisionError, context.load_cert_chain, *files, lambda: 1 / 0)
        self.assertRaisesRegex(TypeError, "must return a string", context.load_cert_chain, *files, lambda: 9)
        context.load_cert_chain(*files, certificates.PASSWORD.encode)
        self.assertEqual(Pair(server=context).shake().client.version(), "TLSv1.3")

    def test_authorities_from_text_and_bytes(self):
        pem = pathlib.Path(authority()).read_text()
        der = ssl.PEM_cert_to_DER_cert(pem)
        self.assertEqual(ssl.DER_cert_to_PEM_cert(der), pem)
        for data in f"a heading\n{pem}a footer", der, bytearray(der * 2):
            context = ssl.create_default_context(cadata=data)
            self.assertEqual(context.get_ca_certs(binary_form=True), [der])
            self.assertEqual(context.cert_store_stats(), {"x509": 1, "crl": 0, "x509_ca": 1})
        for data in "nothing", b"nothing", der + b"junk", der[:-1]:
            self.assertRaises(ssl.SSLError, ssl.create_default_context, cadata=data)

    def test_a_file_that_was_never_closed(self):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            with self.assertWarns(ResourceWarning):
                print(pathlib.Path(authority()).read_text(), file=open("ca.pem", "w"))
                self.assertEqual(len(ssl.create_default_context(cafile="ca.pem").get_ca_certs()), 1)
                gc.collect()

    def test_the_environment_names_the_default_authorities(self):
        with mock.patch.dict(os.environ, SSL_CERT_FILE=authority()):
            self.assertEqual(ssl.get_default_verify_paths().cafile, authority())
            context = ssl.create_default_context()
        self.assertEqual(Pair(context).shake().client.version(), "TLSv1.3")

    def test_there_are_authorities_without_it(self):
        with mock.patch.dict(os.environ, clear=True):
            context = ssl.create_default_context()
        self.assertGreater(context.cert_store_stats()["x509_ca"], 50)
        self.assertRaises(ssl.SSLCertVerificationError, Pair(context).shake)


class Verification(unittest.TestCase):
    def failure(self, *args, **options):
        with self.assertRaises(ssl.SSLCertVerificationError) as caught:
            Pair(*args, **options).shake()
        self.assertEqual(caught.exception.reason, "CERTIFICATE_VERIFY_FAILED")
        self.assertIsInstance(caught.exception, ValueError)
        return caught.exception

    def test_fields_of_a_certificate(self):
        fields = Pair().shake().client.getpeercert()
        start, end = (ssl.cert_time_to_seconds(fields.pop(name)) for name in ("notBefore", "notAfter"))
        self.assertTrue(start <= time.time() < end)
        expected = {
            "subject": ((("organizationName", "Tëst"),), (("commonName", "server"),)),
            "issuer": ((("organizationName", "Tëst"),), (("commonName", "authority"),)),
            "version": 3,
            "serialNumber": "1234",
            "subjectAltName": (
                ("DNS", "localhost"),
                ("IP Address", "127.0.0.1"),
                ("IP Address", "0:0:0:0:0:0:0:1"),
                ("email", "admin@example.test"),
                ("DNS", "*.wild.test"),
            ),
            "OCSP": ("http://ocsp.example.test/",),
            "caIssuers": ("http://example.test/ca.der",),
            "crlDistributionPoints": ("http://example.test/ca.crl",),
        }
        self.assertEqual(fields, expected)

    def test_names_that_match(self):
        for name in "LOCALHOST", "127.0.0.1", "::1", "a.wild.test", "bücher.wild.test":
            self.assertEqual(len(Pair(hostname=name).shake().client.get_verified_chain()), 2)

    def test_names_that_do_not(self):
        for name in "other.test", "wild.test", "a.b.wild.test", "server":
            error = self.failure(hostname=name)
            self.assertEqual(error.verify_message, f"Hostname mismatch, certificate is not valid for '{name}'.")
        self.assertEqual(self.failure(hostname="127.0.0.2").verify_code, 64)

    def test_names_that_are_refused(self):
        for name in None, "", ".wild.test":
            self.assertRaises(ValueError, Pair, hostname=name)
        self.assertRaises(TypeError, Pair, hostname="localhost\0.test")

    def test_an_unknown_authority(self):
        error = self.failure(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
        expected = "[SSL: CERTIFICATE_VERIFY_FAILED] certificate verify failed: unable to get local issuer certificate"
        self.assertStartsWith(str(error), expected)

    def test_nothing_passes_after_a_failed_check(self):
        pair = Pair(hostname="other.test")
        self.assertRaises(ssl.SSLCertVerificationError, pair.shake)
        self.assertRaises(ssl.SSLError, pair.client.write, b"secret")
        self.assertRaises(ssl.SSLError, pair.client.do_handshake)
        self.assertRaisesRegex(ssl.SSLError, "SSLV3_ALERT_BAD_CERTIFICATE", pair.server.do_handshake)

    def test_unchecked_fields_are_withheld(self):
        client = Pair(ssl._create_unverified_context()).shake().client
        self.assertEqual(client.getpeercert(), {})
        self.assertEqual([client.getpeercert(binary_form=True)], client.get_unverified_chain())

    def test_client_certificates(self):
        server, client = server_context(), client_context()
        server.verify_mode = ssl.CERT_REQUIRED
        server.load_verify_locations(authority())
        self.assertRaisesRegex(ssl.SSLError, "PEER_DID_NOT_RETURN_A_CERTIFICATE", Pair(client, server).shake)
        client.load_cert_chain(*identity("client"))
        self.assertIn((("commonName", "client"),), Pair(client, server).shake().server.getpeercert()["subject"])


class Negotiation(unittest.TestCase):
    def test_versions(self):
        self.assertIsNone(Pair().client.version())
        self.assertEqual(Pair(limited_to_tls12(client_context())).shake().server.version(), "TLSv1.2")
        modern = server_context()
        modern.minimum_version = ssl.TLSVersion.TLSv1_3
        pair = Pair(limited_to_tls12(client_context()), modern)
        self.assertRaisesRegex(ssl.SSLError, "UNSUPPORTED_PROTOCOL", pair.shake)

    def test_ciphers_and_channel_binding(self):
        client = limited_to_tls12(client_context())
        client.set_ciphers("ECDHE-ECDSA-CHACHA20-POLY1305")
        pair = Pair(client).shake()
        self.assertEqual(pair.server.cipher(), ("ECDHE-ECDSA-CHACHA20-POLY1305", "TLSv1.2", 256))
        self.assertEqual(pair.server.shared_ciphers(), [pair.client.cipher()])
        self.assertEqual(len(pair.client.get_channel_binding()), 12)
        self.assertEqual(pair.client.get_channel_binding(), pair.server.get_channel_binding())

    def test_the_server_chooses_the_application_protocol(self):
        client, server = client_context(), server_context()
        client.set_alpn_protocols(["http/1.1", "h2"])
        for offered, chosen in (["h3", "h2", "http/1.1"], "h2"), (["h"], None):
            server.set_alpn_protocols(offered)
            pair = Pair(client, server).shake()
            self.assertEqual([pair.client.selected_alpn_protocol(), pair.server.selected_alpn_protocol()], [chosen] * 2)

    def test_the_server_name_chooses_the_certificate(self):
        names = []

        def choose(connection, name, context):
            names.append(name)
            if name == "other.test":
                connection.context = server_context("other")

        server = server_context()
        server.sni_callback = choose
        for name in "other.test", "localhost", "127.0.0.1":
            Pair(server=server, hostname=name).shake()
        self.assertEqual(names, ["other.test", "localhost", None])

    def test_a_server_name_callback_can_refuse(self):
        server = server_context()
        for callback, alert, reported in [
            (lambda *_: ssl.ALERT_DESCRIPTION_ACCESS_DENIED, "ACCESS_DENIED", []),
            (lambda *_: 1 / 0, "HANDSHAKE_FAILURE", [ZeroDivisionError]),
            (lambda *_: "no", "INTERNAL_ERROR", [TypeError]),
        ]:
            server.sni_callback = callback
            pair = Pair(server=server)
            with unraisable_errors() as errors:
                self.assertRaises(ssl.SSLError, pair.shake)
            self.assertEqual(errors, reported)
            self.assertRaisesRegex(ssl.SSLError, alert, pair.client.do_handshake)

    def test_a_session_outlives_its_connection(self):
        client, server = limited_to_tls12(client_context()), server_context()
        session = Pair(client, server).shake().client.session
        gc.collect()
        self.assertTrue(Pair(client, server, session=session).shake().client.session_reused)
        self.assertEqual(server.session_stats()["hits"], 1)
        self.assertRaisesRegex(ValueError, "different SSLContext", Pair, session=session)

    def test_pre_shared_keys(self):
        client = limited_to_tls12(ssl._create_unverified_context())
        server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        client.set_psk_client_callback(lambda hint: (f"{hint} guest", b"k" * 16))
        server.set_psk_server_callback({"héllo guest": b"k" * 16}.get, "héllo")
        for context in client, server:
            context.set_ciphers("PSK")
        self.assertIn("PSK", Pair(client, server).shake().client.cipher()[0])

    def test_secrets_can_be_logged(self):
        client = client_context()
        client.keylog_filename = log = certificates.folder() / "keys.log"
        Pair(client).shake()
        self.assertIn("\nCLIENT_TRAFFIC_SECRET_0 ", log.read_text())


class Transfer(unittest.TestCase):
    def test_records_may_arrive_in_any_pieces(self):
        chance = random.Random(1)
        pair = Pair().shake()
        data = chance.randbytes(100_000)
        self.assertEqual(pair.client.write(data), len(data))
        records, received = pair.to_server.read(), b""
        while len(received) < len(data):
            try:
                received += pair.server.read(chance.randrange(1, 30_000))
            except ssl.SSLWantReadError:
                records = records[pair.to_server.write(records[: chance.randrange(1, 9000)]) :]
        self.assertEqual(received, data)

    def test_reading_into_a_buffer(self):
        pair, buffer = Pair().shake(), bytearray(4)
        pair.server.write(memoryview(b"abcdefg"))
        self.assertEqual((pair.client.read(100, buffer), buffer, pair.client.pending()), (4, b"abcd", 3))
        self.assertEqual((pair.client.read(0), pair.client.read()), (b"", b"efg"))
        self.assertRaises(ValueError, pair.client.read, -1)

    def test_a_changed_record(self):
        pair = Pair().shake()
        pair.client.write(b"data")
        record = bytearray(pair.to_server.read())
        record[-1] ^= 1
        pair.to_server.write(record)
        self.assertRaises(ssl.SSLError, pair.server.read)
        self.assertRaisesRegex(ssl.SSLError, "ALERT_BAD_RECORD_MAC", pair.client.read)

    def test_an_orderly_end_and_a_cut(self):
        pair = Pair().shake()
        self.assertRaises(ssl.SSLWantReadError, pair.client.unwrap)
        self.assertEqual(pair.server.read(), b"")
        pair = Pair().shake()
        pair.to_server.write_eof()
        self.assertRaises(ssl.SSLEOFError, pair.server.read)
        self.assertRaises(ssl.SSLError, pair.to_server.write, b"more")

    def test_a_connection_outlives_its_context_and_its_bios(self):
        pair = Pair().shake()
        client, server = pair.client, pair.server
        del pair
        gc.collect()
        client.write(b"still here")
        self.assertEqual(server.read(), b"still here")
