"""TLS for sockets and for streams in memory.

Start from `create_default_context()`, whose `wrap_socket` and `wrap_bio` make connections that check the peer's
certificate and name. The native half, `_ssl`, calls OpenSSL.
"""

import _ssl
import binascii
import enum
import errno
import os
import socket as _socket
import sys
import warnings
from _ssl import (
    _DEFAULT_CIPHERS,
    _OPENSSL_API_VERSION,
    HAS_ALPN,
    HAS_ECDH,
    HAS_NPN,
    HAS_PHA,
    HAS_PSK,
    HAS_SNI,
    OPENSSL_VERSION,
    OPENSSL_VERSION_INFO,
    OPENSSL_VERSION_NUMBER,
    HAS_SSLv2,
    HAS_SSLv3,
    HAS_TLSv1,
    HAS_TLSv1_1,
    HAS_TLSv1_2,
    HAS_TLSv1_3,
    MemoryBIO,
    RAND_add,
    RAND_bytes,
    RAND_status,
    SSLCertVerificationError,
    SSLEOFError,
    SSLError,
    SSLSession,
    SSLSyscallError,
    SSLWantReadError,
    SSLWantWriteError,
    SSLZeroReturnError,
    _SSLContext,
)
from collections import namedtuple
from socket import SO_TYPE, SOCK_STREAM, SOL_SOCKET, create_connection, socket

CertificateError = SSLCertVerificationError
socket_error = OSError

CHANNEL_BINDING_TYPES = ["tls-unique"]
HAS_NEVER_CHECK_COMMON_NAME = True
PEM_HEADER = "-----BEGIN CERTIFICATE-----"
PEM_FOOTER = "-----END CERTIFICATE-----"


def _export_constants(kind, name, prefix):
    """Gather the native constants with this prefix in an enumeration, and make it and its members globals."""
    kind._convert_(name, __name__, lambda constant: constant.startswith(prefix), source=_ssl)


# Of two names for one value, the first in the alphabet would be the member's own.
enum.IntEnum._convert_(
    "_SSLMethod", __name__, lambda name: name.startswith("PROTOCOL_") and name != "PROTOCOL_SSLv23", source=_ssl
)
PROTOCOL_SSLv23 = _SSLMethod.PROTOCOL_SSLv23 = PROTOCOL_TLS
_PROTOCOL_NAMES = {protocol: protocol.name for protocol in _SSLMethod}

_export_constants(enum.IntFlag, "Options", "OP_")
_export_constants(enum.IntFlag, "VerifyFlags", "VERIFY_")
_export_constants(enum.IntEnum, "VerifyMode", "CERT_")
_export_constants(enum.IntEnum, "AlertDescription", "ALERT_DESCRIPTION_")
_export_constants(enum.IntEnum, "SSLErrorNumber", "SSL_ERROR_")


@enum._simple_enum(enum.IntEnum)
class TLSVersion:
    MINIMUM_SUPPORTED = -2
    SSLv3 = 0x300
    TLSv1 = 0x301
    TLSv1_1 = 0x302
    TLSv1_2 = 0x303
    TLSv1_3 = 0x304
    MAXIMUM_SUPPORTED = -1


def __getattr__(name):
    # Only a program that watches the handshake needs these, and enumerations are slow to make.
    if name in ("_TLSContentType", "_TLSAlertType", "_TLSMessageType"):
        import _ssl_messages

        return getattr(_ssl_messages, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


class _ASN1Object(namedtuple("_ASN1Object", "nid shortname longname oid")):
    """An ASN.1 object identifier, made from its dotted number."""

    __slots__ = ()

    def __new__(cls, oid):
        return cls._make(_ssl.txt2obj(oid))

    @classmethod
    def fromnid(cls, nid):
        """Look one up by OpenSSL's number for it."""
        return cls._make(_ssl.nid2obj(nid))

    @classmethod
    def fromname(cls, name):
        """Look one up by its short name, long name or dotted number."""
        return cls._make(_ssl.txt2obj(name, name=True))


class Purpose(_ASN1Object, enum.Enum):
    """Which kind of peer a context is to authenticate."""

    # The fields are spelled out, so that importing this module needs no OpenSSL.
    def __new__(cls, *fields):
        member = tuple.__new__(cls, fields)
        member._value_ = _ASN1Object._make(fields)
        return member

    SERVER_AUTH = 129, "serverAuth", "TLS Web Server Authentication", "1.3.6.1.5.5.7.3.1"
    CLIENT_AUTH = 130, "clientAuth", "TLS Web Client Authentication", "1.3.6.1.5.5.7.3.2"


DefaultVerifyPaths = namedtuple(
    "DefaultVerifyPaths", "cafile capath openssl_cafile_env openssl_cafile openssl_capath_env openssl_capath"
)


def get_default_verify_paths():
    """Return the file and the folder of authorities that are trusted by default, and the variables that move them."""
    file_variable, default_file, folder_variable, default_folder = defaults = _ssl.get_default_verify_paths()
    file = os.environ.get(file_variable, default_file)
    folder = os.environ.get(folder_variable, default_folder)
    return DefaultVerifyPaths(
        file if os.path.isfile(file) else None, folder if os.path.isdir(folder) else None, *defaults
    )


def _member_or_number(kind, number):
    try:
        return kind(number)
    except ValueError:
        return number


class _EnumSetting(property):
    """Shows a native setting of a context as a member of an enumeration."""

    def __init__(self, native, kind):
        super().__init__(lambda context: _member_or_number(kind, native.__get__(context)))
        self._native = native

    def __set__(self, context, value):
        self._native.__set__(context, value)


def _check_purpose(purpose):
    if not isinstance(purpose, _ASN1Object):
        raise TypeError(purpose)


def _ascii_hostname(hostname):
    if hostname is None:
        return None
    return (hostname.encode("idna") if isinstance(hostname, str) else hostname).decode("ascii")


def _length_prefixed(names, kind):
    """Return protocol names as they travel in a handshake."""
    encoded = [bytes(name, "ascii") for name in names]
    if not all(0 < len(name) < 256 for name in encoded):
        raise SSLError(f"{kind} protocols must be 1 to 255 in length")
    return b"".join(bytes([len(name)]) + name for name in encoded)


class SSLContext(_SSLContext):
    """The settings, certificates and trusted authorities that connections share."""

    def __new__(cls, protocol=None, *args, **kwargs):
        if protocol is None:
            warnings.warn("ssl.SSLContext() without protocol argument is deprecated.", DeprecationWarning, 2)
            protocol = PROTOCOL_TLS
        return _SSLContext.__new__(cls, protocol)

    protocol = _EnumSetting(_SSLContext.protocol, _SSLMethod)
    options = _EnumSetting(_SSLContext.options, Options)
    verify_flags = _EnumSetting(_SSLContext.verify_flags, VerifyFlags)
    verify_mode = _EnumSetting(_SSLContext.verify_mode, VerifyMode)
    maximum_version = _EnumSetting(_SSLContext.maximum_version, TLSVersion)

    @property
    def minimum_version(self):
        return TLSVersion(super().minimum_version)

    @minimum_version.setter
    def minimum_version(self, version):
        _SSLContext.minimum_version.__set__(self, version)
        if version == TLSVersion.SSLv3:
            self.options &= ~OP_NO_SSLv3

    @property
    def hostname_checks_common_name(self):
        """Whether a certificate with no alternative names is matched by its subject's common name."""
        return not self._host_flags & _ssl.HOSTFLAG_NEVER_CHECK_SUBJECT

    @hostname_checks_common_name.setter
    def hostname_checks_common_name(self, enabled):
        others = self._host_flags & ~_ssl.HOSTFLAG_NEVER_CHECK_SUBJECT
        self._host_flags = others if enabled else others | _ssl.HOSTFLAG_NEVER_CHECK_SUBJECT

    @property
    def _msg_callback(self):
        """Called as `(connection, direction, version, content_type, message_type, data)` for each TLS message."""
        relay = super()._msg_callback
        return relay and relay.callback

    @_msg_callback.setter
    def _msg_callback(self, callback):
        from _ssl_messages import MessageRelay

        _SSLContext._msg_callback.__set__(self, None if callback is None else MessageRelay(callback))

    def wrap_socket(
        self,
        sock,
        server_side=False,
        do_handshake_on_connect=True,
        suppress_ragged_eofs=True,
        server_hostname=None,
        session=None,
    ):
        """Return an `SSLSocket` that takes over the descriptor of a stream socket."""
        return self.sslsocket_class._create(
            sock=sock,
            server_side=server_side,
            do_handshake_on_connect=do_handshake_on_connect,
            suppress_ragged_eofs=suppress_ragged_eofs,
            server_hostname=server_hostname,
            context=self,
            session=session,
        )

    def wrap_bio(self, incoming, outgoing, server_side=False, server_hostname=None, session=None):
        """Return an `SSLObject` that reads its records from one `MemoryBIO` and writes them to another."""
        return self.sslobject_class._create(
            incoming, outgoing, server_side=server_side, server_hostname=server_hostname, session=session, context=self
        )

    def set_alpn_protocols(self, alpn_protocols):
        """Name the application protocols that may be agreed in the handshake, most preferred first."""
        self._set_alpn_protocols(_length_prefixed(alpn_protocols, "ALPN"))

    def set_npn_protocols(self, npn_protocols):
        """Fail, since ALPN has replaced NPN."""
        warnings.warn("ssl NPN is deprecated, use ALPN instead", DeprecationWarning, 2)
        raise NotImplementedError("NPN is not supported; use set_alpn_protocols()")

    def set_servername_callback(self, server_name_callback):
        """As setting `sni_callback`, but an international name arrives decoded."""
        if server_name_callback is None:
            self.sni_callback = None
            return
        if not callable(server_name_callback):
            raise TypeError("not a callable object")

        def relay(connection, name, context):
            return server_name_callback(connection, name and name.encode("ascii").decode("idna"), context)

        self.sni_callback = relay

    def load_default_certs(self, purpose=Purpose.SERVER_AUTH):
        """Trust the system's authorities."""
        _check_purpose(purpose)
        self.set_default_verify_paths()


def _protocol_for(purpose):
    _check_purpose(purpose)
    if purpose == Purpose.SERVER_AUTH:
        return PROTOCOL_TLS_CLIENT
    if purpose == Purpose.CLIENT_AUTH:
        return PROTOCOL_TLS_SERVER
    raise ValueError(purpose)


def _finish_context(context, purpose, *locations):
    """Load the authorities that are named, or else the system's if any are needed, and obey `SSLKEYLOGFILE`."""
    if any(locations):
        context.load_verify_locations(*locations)
    elif context.verify_mode != CERT_NONE:
        context.load_default_certs(purpose)
    if not sys.flags.ignore_environment and (key_log := os.environ.get("SSLKEYLOGFILE")):
        context.keylog_filename = key_log
    return context


def create_default_context(purpose=Purpose.SERVER_AUTH, *, cafile=None, capath=None, cadata=None):
    """Return a context with safe settings: a client's by default, and a server's for `Purpose.CLIENT_AUTH`."""
    context = SSLContext(_protocol_for(purpose))
    context.verify_flags |= _ssl.VERIFY_X509_STRICT | _ssl.VERIFY_X509_PARTIAL_CHAIN
    return _finish_context(context, purpose, cafile, capath, cadata)


def _create_unverified_context(
    protocol=None,
    *,
    cert_reqs=CERT_NONE,
    check_hostname=False,
    purpose=Purpose.SERVER_AUTH,
    certfile=None,
    keyfile=None,
    cafile=None,
    capath=None,
    cadata=None,
):
    """Return a context that checks only what it is asked to."""
    usual_protocol = _protocol_for(purpose)
    if keyfile and not certfile:
        raise ValueError("certfile must be specified")
    context = SSLContext(usual_protocol if protocol is None else protocol)
    context.check_hostname = False
    if cert_reqs is not None:
        context.verify_mode = cert_reqs
    context.check_hostname = check_hostname
    if certfile:
        context.load_cert_chain(certfile, keyfile)
    return _finish_context(context, purpose, cafile, capath, cadata)


# The rest of the library makes its contexts through these: `http.client` by the first, mail and FTP by the second.
_create_default_https_context = create_default_context
_create_stdlib_context = _create_unverified_context


def _check_role(context, server_side, server_hostname, session):
    if server_side and server_hostname:
        raise ValueError("server_hostname can only be specified in client mode")
    if server_side and session is not None:
        raise ValueError("session can only be specified in client mode")
    if context.check_hostname and not server_hostname:
        raise ValueError("check_hostname requires server_hostname")


def _chain_in_der(chain):
    return [certificate.public_bytes(_ssl.ENCODING_DER) for certificate in chain or ()]


class _Endpoint:
    """What both kinds of connection can tell. `_sslobj` is the native one, or None while a socket has none."""

    _sslobj = None

    def __init__(self, *args, **kwargs):
        maker = "wrap_socket" if isinstance(self, socket) else "wrap_bio"
        raise TypeError(
            f"{type(self).__name__} does not have a public constructor. Instances are returned by SSLContext.{maker}()."
        )

    def _established(self):
        """Return the native connection, or raise."""
        return self._sslobj

    @property
    def session(self):
        """The `SSLSession`, which a later connection from the same context can resume."""
        return self._sslobj and self._sslobj.session

    @session.setter
    def session(self, session):
        self._session = session
        if self._sslobj:
            self._sslobj.session = session

    @property
    def session_reused(self):
        """Whether the handshake resumed a session."""
        return self._sslobj and self._sslobj.session_reused

    def getpeercert(self, binary_form=False):
        """Return the peer's certificate in DER or as a dict, which is empty if it was not checked; or None."""
        return self._established().getpeercert(binary_form)

    def get_verified_chain(self):
        """Return the certificates from the peer's to a trusted one, in DER."""
        return _chain_in_der(self._established().get_verified_chain())

    def get_unverified_chain(self):
        """Return the certificates that the peer sent, in DER."""
        return _chain_in_der(self._established().get_unverified_chain())

    def selected_alpn_protocol(self):
        """Return the application protocol that was agreed, or None."""
        return self._sslobj and self._sslobj.selected_alpn_protocol()

    def selected_npn_protocol(self):
        """Return None, since ALPN has replaced NPN."""
        warnings.warn("ssl NPN is deprecated, use ALPN instead", DeprecationWarning, 2)

    def cipher(self):
        """Return the cipher's name, the protocol that defines it and its number of secret bits; or None."""
        return self._sslobj and self._sslobj.cipher()

    def shared_ciphers(self):
        """On a server, return the ciphers that both ends have."""
        return self._sslobj and self._sslobj.shared_ciphers()

    def compression(self):
        """Return the name of the compression that was agreed, or None."""
        return self._sslobj and self._sslobj.compression()

    def version(self):
        """Return the version that was agreed, such as "TLSv1.3", or None."""
        return self._sslobj and self._sslobj.version()

    def pending(self):
        """Return how many decrypted bytes can be read at once."""
        return self._sslobj.pending() if self._sslobj else 0

    def get_channel_binding(self, cb_type="tls-unique"):
        """Return data that is unique to the handshake, or None before it."""
        if self._sslobj:
            return self._sslobj.get_channel_binding(cb_type)
        if cb_type not in CHANNEL_BINDING_TYPES:
            raise ValueError(f"{cb_type} channel binding type not implemented")
        return None

    def verify_client_post_handshake(self):
        """Ask a TLS 1.3 client for its certificate, along with the next write."""
        self._require_tls().verify_client_post_handshake()

    def _require_tls(self):
        if not self._sslobj:
            raise ValueError(f"No SSL wrapper around {self}")
        return self._sslobj


class SSLObject(_Endpoint):
    """A TLS connection that does no I/O: the caller carries its records from and to two `MemoryBIO` objects."""

    @classmethod
    def _create(cls, incoming, outgoing, server_side=False, server_hostname=None, session=None, context=None):
        _check_role(context, server_side, server_hostname, session)
        self = cls.__new__(cls)
        hostname = _ascii_hostname(server_hostname)
        self._sslobj = context._wrap_bio(incoming, outgoing, server_side, hostname, owner=self, session=session)
        return self

    @property
    def context(self):
        """The `SSLContext`. A server may change it in its `sni_callback`."""
        return self._sslobj.context

    @context.setter
    def context(self, context):
        self._sslobj.context = context

    @property
    def server_side(self):
        """Whether this end is the server."""
        return self._sslobj.server_side

    @property
    def server_hostname(self):
        """The name that a client asks for, or None."""
        return self._sslobj.server_hostname

    def do_handshake(self):
        """Take the handshake as far as the records that have arrived allow."""
        self._sslobj.do_handshake()

    def read(self, len=1024, buffer=None):
        """Return at most `len` bytes; or put them in `buffer`, and return their number."""
        return self._sslobj.read(len) if buffer is None else self._sslobj.read(len, buffer)

    def write(self, data):
        """Encrypt the data, and return its length."""
        return self._sslobj.write(data)

    def unwrap(self):
        """Take the closing handshake as far as the records that have arrived allow."""
        return self._sslobj.shutdown()


class SSLSocket(_Endpoint, socket):
    """A stream socket that speaks TLS from when it is connected until it is unwrapped."""

    @classmethod
    def _create(
        cls,
        sock,
        server_side=False,
        do_handshake_on_connect=True,
        suppress_ragged_eofs=True,
        server_hostname=None,
        context=None,
        session=None,
    ):
        if _kind_of(sock) != SOCK_STREAM:
            raise NotImplementedError("only stream sockets are supported")
        _check_role(context, server_side, server_hostname, session)
        timeout = sock.gettimeout()
        self = cls.__new__(cls)
        socket.__init__(self, sock.family, sock.type, sock.proto, sock.fileno())
        sock.detach()
        try:
            self._context = context
            self._session = session
            self.server_side = server_side
            self.server_hostname = _ascii_hostname(server_hostname)
            self.do_handshake_on_connect = do_handshake_on_connect
            self.suppress_ragged_eofs = suppress_ragged_eofs
            self._connected = self._has_peer()
            if not self._connected:
                self._refuse_early_data()
            self.settimeout(timeout)
            if self._connected:
                self._attach()
                if do_handshake_on_connect:
                    if timeout == 0:
                        raise ValueError("do_handshake_on_connect should not be specified for non-blocking sockets")
                    self.do_handshake()
        except BaseException:
            self.close()
            raise
        return self

    def _has_peer(self):
        try:
            self.getpeername()
        except OSError as error:
            # A confined interpreter's sockets have no addresses, and are always connected.
            if error.errno not in (errno.ENOTCONN, errno.ENOTSUP):
                raise
            return error.errno == errno.ENOTSUP
        return True

    def _refuse_early_data(self):
        """A socket whose peer has gone looks unconnected, and what the peer sent would be read as if decrypted."""
        self.setblocking(False)
        try:
            has_data = bool(socket.recv(self, 1))
        except OSError as error:
            if error.errno not in (errno.ENOTCONN, errno.EINVAL):
                raise
            has_data = False
        if has_data:
            message = "Closed before TLS handshake with data in recv buffer."
            error = SSLError(errno.ENOTCONN, message)
            error.library, error.reason = None, message
            raise error

    def _attach(self):
        self._sslobj = self._context._wrap_socket(
            self, self.server_side, self.server_hostname, owner=self, session=self._session
        )

    def _established(self):
        if not self._connected:
            # This raises if the socket is still unconnected.
            self.getpeername()
        return self._require_tls()

    @property
    def context(self):
        """The `SSLContext`. A server may change it in its `sni_callback`."""
        return self._context

    @context.setter
    def context(self, context):
        if self._sslobj:
            self._sslobj.context = context
        self._context = context

    def do_handshake(self, block=False):
        """Agree on keys and check the peer. With `block`, wait even if the socket is non-blocking."""
        connection = self._established()
        if not block or self.gettimeout() != 0:
            return connection.do_handshake()
        self.setblocking(True)
        try:
            return connection.do_handshake()
        finally:
            self.setblocking(False)

    def _connect_with(self, connect, address):
        """Connect by `socket.connect` or `socket.connect_ex`, and return its result."""
        if self.server_side:
            raise ValueError("can't connect in server-side mode")
        if self._connected or self._sslobj:
            raise ValueError("attempt to connect already-connected SSLSocket!")
        self._attach()
        try:
            failure = connect(address)
        except (OSError, ValueError):
            self._sslobj = None
            raise
        if not failure:
            self._connected = True
            # If this fails the socket stays under TLS, so that nothing can be sent in the clear by mistake.
            if self.do_handshake_on_connect:
                self.do_handshake()
        return failure

    def connect(self, addr):
        """Connect to an address, and start TLS."""
        self._connect_with(super().connect, addr)

    def connect_ex(self, addr):
        """As `connect`, but a failure to reach the address is returned as an error number."""
        return self._connect_with(super().connect_ex, addr)

    def accept(self):
        """Wait for a client, and return its `SSLSocket` and its address."""
        plain, address = super().accept()
        client = self.context.wrap_socket(
            plain,
            server_side=True,
            do_handshake_on_connect=self.do_handshake_on_connect,
            suppress_ragged_eofs=self.suppress_ragged_eofs,
        )
        return client, address

    def read(self, len=1024, buffer=None):
        """Return at most `len` bytes; or put them in `buffer`, and return their number."""
        if self._sslobj is None:
            raise ValueError("Read on closed or unwrapped SSL socket.")
        try:
            return self._sslobj.read(len) if buffer is None else self._sslobj.read(len, buffer)
        except SSLEOFError:
            if not self.suppress_ragged_eofs:
                raise
            return b"" if buffer is None else 0

    def write(self, data):
        """Send the data, and return its length."""
        if self._sslobj is None:
            raise ValueError("Write on closed or unwrapped SSL socket.")
        return self._sslobj.write(data)

    def _refuse_flags(self, method, flags):
        if flags != 0:
            raise ValueError(f"non-zero flags not allowed in calls to {method}() on {type(self)}")

    def _refuse_under_tls(self, method):
        if self._sslobj:
            raise ValueError(f"{method} not allowed on instances of {type(self)}")

    def _refuse_always(self, method):
        raise NotImplementedError(f"{method} not allowed on instances of {type(self)}")

    def recv(self, buflen=1024, flags=0):
        if self._sslobj is None:
            return super().recv(buflen, flags)
        self._refuse_flags("recv", flags)
        return self.read(buflen)

    def recv_into(self, buffer, nbytes=None, flags=0):
        if self._sslobj is None:
            return super().recv_into(buffer, nbytes or 0, flags)
        self._refuse_flags("recv_into", flags)
        return self.read(memoryview(buffer).nbytes if nbytes is None else nbytes, buffer)

    def send(self, data, flags=0):
        if self._sslobj is None:
            return super().send(data, flags)
        self._refuse_flags("send", flags)
        return self._sslobj.write(data)

    def sendall(self, data, flags=0):
        if self._sslobj is None:
            return super().sendall(data, flags)
        self._refuse_flags("sendall", flags)
        with memoryview(data) as items, items.cast("B") as view:
            sent = 0
            while sent < len(view):
                with view[sent:] as rest:
                    sent += self.send(rest)
        return None

    def sendfile(self, file, offset=0, count=None):
        """Send a file's content. Under TLS it must pass through this process, to be encrypted."""
        send = super().sendfile if self._sslobj is None else self._sendfile_use_send
        return send(file, offset, count)

    def recvfrom(self, buflen=1024, flags=0):
        self._refuse_under_tls("recvfrom")
        return super().recvfrom(buflen, flags)

    def recvfrom_into(self, buffer, nbytes=None, flags=0):
        self._refuse_under_tls("recvfrom_into")
        return super().recvfrom_into(buffer, nbytes or 0, flags)

    def sendto(self, data, flags_or_addr, addr=None):
        self._refuse_under_tls("sendto")
        return super().sendto(data, flags_or_addr) if addr is None else super().sendto(data, flags_or_addr, addr)

    def recvmsg(self, *args, **kwargs):
        self._refuse_always("recvmsg")

    def recvmsg_into(self, *args, **kwargs):
        self._refuse_always("recvmsg_into")

    def sendmsg(self, *args, **kwargs):
        self._refuse_always("sendmsg")

    def dup(self):
        raise NotImplementedError(f"Can't dup() {type(self).__name__} instances")

    def unwrap(self):
        """End TLS by its closing handshake, and return the socket, which then carries plain data."""
        plain = self._require_tls().shutdown()
        self._sslobj = None
        return plain

    def shutdown(self, how):
        self._sslobj = None
        super().shutdown(how)

    def _real_close(self):
        self._sslobj = None
        super()._real_close()


SSLContext.sslsocket_class = SSLSocket
SSLContext.sslobject_class = SSLObject


def _kind_of(sock):
    try:
        return sock.getsockopt(SOL_SOCKET, SO_TYPE)
    except OSError as error:
        # A confined interpreter's sockets have no options.
        if error.errno != errno.ENOTSUP:
            raise
        return sock.type


def cert_time_to_seconds(cert_time):
    """Convert a certificate's "notBefore" or "notAfter", such as "Jan  5 09:34:43 2018 GMT", to seconds since 1970."""
    import calendar
    import time

    # The month is English whatever the locale, so `strptime` is given its number.
    months = "jan feb mar apr may jun jul aug sep oct nov dec".split()
    name, rest = cert_time[:3].lower(), cert_time[3:]
    if name not in months:
        raise ValueError(f'time data {cert_time!r} does not match format "%b %d %H:%M:%S %Y GMT"')
    return calendar.timegm(time.strptime(f"{months.index(name) + 1}{rest}", "%m %d %H:%M:%S %Y GMT"))


def DER_cert_to_PEM_cert(der_cert_bytes):
    """Return the PEM text of a certificate in DER."""
    text = binascii.b2a_base64(der_cert_bytes, newline=False).decode("ascii")
    lines = [text[start : start + 64] for start in range(0, len(text), 64)]
    return "\n".join([PEM_HEADER, *lines, PEM_FOOTER, ""])


def PEM_cert_to_DER_cert(pem_cert_string):
    """Return the DER bytes of one certificate in PEM."""
    text = pem_cert_string.rstrip()
    if not text.startswith(PEM_HEADER):
        raise ValueError(f"Invalid PEM encoding; must start with {PEM_HEADER}")
    if not text.endswith(PEM_FOOTER):
        raise ValueError(f"Invalid PEM encoding; must end with {PEM_FOOTER}")
    return binascii.a2b_base64(text.removeprefix(PEM_HEADER).removesuffix(PEM_FOOTER).encode("ascii"))


def get_server_certificate(
    addr, ssl_version=PROTOCOL_TLS_CLIENT, ca_certs=None, timeout=_socket._GLOBAL_DEFAULT_TIMEOUT
):
    """Fetch a server's certificate, in PEM. It is checked only if `ca_certs` names a file of authorities."""
    host, _ = addr
    mode = CERT_NONE if ca_certs is None else CERT_REQUIRED
    context = _create_stdlib_context(ssl_version, cert_reqs=mode, cafile=ca_certs)
    with create_connection(addr, timeout) as plain, context.wrap_socket(plain, server_hostname=host) as connection:
        return DER_cert_to_PEM_cert(connection.getpeercert(binary_form=True))


def get_protocol_name(protocol_code):
    """Return the name of a `PROTOCOL_` constant."""
    return _PROTOCOL_NAMES.get(protocol_code, "<unknown>")
