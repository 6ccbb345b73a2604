"""The names of TLS's messages, for `ssl.SSLContext._msg_callback`. The numbers are those of the IANA registries."""

from enum import IntEnum, _simple_enum
from ssl import TLSVersion, _member_or_number


def _registry(name, entries):
    members = {entry: int(number) for entry, number in (pair.split("=") for pair in entries.split())}
    return _simple_enum(IntEnum)(type(name, (), {"__module__": "ssl", **members}))


# The last two are OpenSSL's own: a record's header, and the true type of an encrypted record.
_TLSContentType = _registry(
    "_TLSContentType",
    "CHANGE_CIPHER_SPEC=20 ALERT=21 HANDSHAKE=22 APPLICATION_DATA=23 HEADER=256 INNER_CONTENT_TYPE=257",
)

_TLSAlertType = _registry(
    "_TLSAlertType",
    """CLOSE_NOTIFY=0 UNEXPECTED_MESSAGE=10 BAD_RECORD_MAC=20 DECRYPTION_FAILED=21 RECORD_OVERFLOW=22
    DECOMPRESSION_FAILURE=30 HANDSHAKE_FAILURE=40 NO_CERTIFICATE=41 BAD_CERTIFICATE=42 UNSUPPORTED_CERTIFICATE=43
    CERTIFICATE_REVOKED=44 CERTIFICATE_EXPIRED=45 CERTIFICATE_UNKNOWN=46 ILLEGAL_PARAMETER=47 UNKNOWN_CA=48
    ACCESS_DENIED=49 DECODE_ERROR=50 DECRYPT_ERROR=51 EXPORT_RESTRICTION=60 PROTOCOL_VERSION=70
    INSUFFICIENT_SECURITY=71 INTERNAL_ERROR=80 INAPPROPRIATE_FALLBACK=86 USER_CANCELED=90 NO_RENEGOTIATION=100
    MISSING_EXTENSION=109 UNSUPPORTED_EXTENSION=110 CERTIFICATE_UNOBTAINABLE=111 UNRECOGNIZED_NAME=112
    BAD_CERTIFICATE_STATUS_RESPONSE=113 BAD_CERTIFICATE_HASH_VALUE=114 UNKNOWN_PSK_IDENTITY=115
    CERTIFICATE_REQUIRED=116 NO_APPLICATION_PROTOCOL=120""",
)

_TLSMessageType = _registry(
    "_TLSMessageType",
    """HELLO_REQUEST=0 CLIENT_HELLO=1 SERVER_HELLO=2 HELLO_VERIFY_REQUEST=3 NEWSESSION_TICKET=4 END_OF_EARLY_DATA=5
    HELLO_RETRY_REQUEST=6 ENCRYPTED_EXTENSIONS=8 CERTIFICATE=11 SERVER_KEY_EXCHANGE=12 CERTIFICATE_REQUEST=13
    SERVER_DONE=14 CERTIFICATE_VERIFY=15 CLIENT_KEY_EXCHANGE=16 FINISHED=20 CERTIFICATE_URL=21 CERTIFICATE_STATUS=22
    SUPPLEMENTAL_DATA=23 KEY_UPDATE=24 NEXT_PROTO=67 MESSAGE_HASH=254 CHANGE_CIPHER_SPEC=257""",
)

_KINDS_OF_MESSAGE = {_TLSContentType.HEADER: _TLSContentType, _TLSContentType.ALERT: _TLSAlertType}


class MessageRelay:
    """Passes each message on to a callback, with names in place of its numbers."""

    def __init__(self, callback):
        if not callable(callback):
            raise TypeError(f"{callback} is not callable.")
        self.callback = callback

    def __call__(self, connection, direction, version, content, message, data):
        return self.callback(
            connection,
            direction,
            _member_or_number(TLSVersion, version),
            _member_or_number(_TLSContentType, content),
            _member_or_number(_KINDS_OF_MESSAGE.get(content, _TLSMessageType), message),
            data,
        )
