"""A certificate authority for tests, made afresh with the `openssl` command."""

import atexit
import functools
import pathlib
import shutil
import ssl
import subprocess
import tempfile

PASSWORD = "open sesame"

CONFIGURATION = """
[req]
distinguished_name = name
[name]
[authority]
basicConstraints = critical, CA:true
keyUsage = critical, keyCertSign, cRLSign
subjectKeyIdentifier = hash
[server]
authorityKeyIdentifier = keyid
subjectAltName = DNS:localhost, IP:127.0.0.1, IP:::1, email:admin@example.test, DNS:*.wild.test
authorityInfoAccess = OCSP;URI:http://ocsp.example.test/, caIssuers;URI:http://example.test/ca.der
crlDistributionPoints = URI:http://example.test/ca.crl
[other]
authorityKeyIdentifier = keyid
subjectAltName = DNS:other.test
[client]
authorityKeyIdentifier = keyid
extendedKeyUsage = clientAuth
"""


@functools.cache
def folder():
    path = pathlib.Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, path)
    (path / "openssl.cnf").write_text(CONFIGURATION)
    return path


def openssl(command, *more):
    subprocess.run(["openssl", *command.split(), *more], cwd=folder(), check=True, capture_output=True)


def request(name, options):
    key = f"-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout {name}.key"
    openssl(f"req -config openssl.cnf -utf8 {key} {options}", "-subj", f"/O=Tëst/CN={name}")


@functools.cache
def authority():
    request("authority", "-x509 -extensions authority -days 2 -out authority.pem")
    return str(folder() / "authority.pem")


@functools.cache
def identity(name):
    """The files of a certificate and its key: "server", "other" or "client"."""
    authority()
    request(name, f"-out {name}.csr")
    signer = "-CA authority.pem -CAkey authority.key -set_serial 0x1234 -days 2"
    openssl(f"x509 -req -in {name}.csr {signer} -extfile openssl.cnf -extensions {name} -out {name}.pem")
    return str(folder() / f"{name}.pem"), str(folder() / f"{name}.key")


@functools.cache
def encrypted_key():
    openssl("pkey -aes128 -out locked.key", "-in", identity("server")[1], "-passout", f"pass:{PASSWORD}")
    return str(folder() / "locked.key")


def server_context(name="server"):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(*identity(name))
    return context


def client_context():
    return ssl.create_default_context(cafile=authority())
