"""Fetches pip from a package index, by the simple repository API."""

import configparser
import hashlib
import html.parser
import http.client
import os
import re
import ssl
import sys
import urllib.parse
import urllib.request
from typing import NamedTuple

from . import _WHEEL_VARIABLE
from ._wheel import WHEEL_NAME, release_numbers

_PYPI = "https://pypi.org/simple/"
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_TIMEOUT = 60
_ADVICE = f"name a wheel of pip with --pip-wheel or {_WHEEL_VARIABLE}, or another index with --index-url"


def _configuration_files():
    """The files that pip reads on Unix, the weakest first."""
    named = os.environ.get("PIP_CONFIG_FILE")
    if named == os.devnull:
        return []
    user = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
    files = ["/etc/xdg/pip/pip.conf", "/etc/pip.conf", os.path.expanduser("~/.pip/pip.conf"), f"{user}/pip/pip.conf"]
    return [*files, os.path.join(sys.prefix, "pip.conf"), *([named] if named else [])]


def _pip_settings():
    """What the user has told pip, by the names of its options."""
    parser = configparser.RawConfigParser()
    try:
        parser.read(_configuration_files(), encoding="utf-8")
    except configparser.Error as error:
        raise ValueError(f"pip's configuration cannot be read: {error}") from None
    pairs = [pair for section in ("global", "install") if section in parser for pair in parser.items(section)]
    pairs += [(name.removeprefix("PIP_"), value) for name, value in os.environ.items() if name.startswith("PIP_")]
    return {name.lower().replace("_", "-"): value for name, value in pairs if value}


class Release(NamedTuple):
    version: str
    name: str
    url: str
    checksum: str


class _Listing(html.parser.HTMLParser):
    """Collects the final releases of pip that this Python can run, and that have not been withdrawn."""

    def __init__(self, url):
        super().__init__()
        self.url = url
        self.releases = []

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag != "a" or "data-yanked" in attributes:
            return
        url, checksum = urllib.parse.urldefrag(urllib.parse.urljoin(self.url, attributes.get("href") or ""))
        wheel = WHEEL_NAME.fullmatch(urllib.parse.urlsplit(url).path.rpartition("/")[2])
        oldest = re.search(r">=\s*(\d+(\.\d+)*)", attributes.get("data-requires-python") or "")
        is_too_new = oldest and release_numbers(oldest[1]) > sys.version_info[:3]
        if wheel and re.fullmatch(r"[\d.]+", wheel[1]) and not is_too_new:
            self.releases.append(Release(wheel[1], wheel[0], url, checksum))


class _RefuseInsecure(urllib.request.BaseHandler):
    """What is fetched will be run, so not even a redirection may lead to plain HTTP, unless it stays on this machine."""

    def default_open(self, request):
        if request.type != "https" and urllib.parse.urlsplit(request.full_url).hostname not in _LOOPBACK:
            raise OSError(f"{request.full_url} is not HTTPS")


class Index:
    def __init__(self, url):
        settings = _pip_settings()
        if url is None and settings.get("no-index", "").lower() in ("1", "true", "yes", "on"):
            raise ValueError(f"pip is configured to use no index; {_ADVICE}")
        parts = urllib.parse.urlsplit(url or settings.get("index-url", _PYPI))
        # This is shown in errors, so it holds no password.
        self.url = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/")
        passwords = urllib.request.HTTPPasswordMgrWithPriorAuth()
        if parts.username:
            credentials = map(urllib.parse.unquote, (parts.username, parts.password or ""))
            passwords.add_password(None, urllib.parse.urljoin(self.url, "/"), *credentials, is_authenticated=True)
        self._opener = urllib.request.build_opener(
            _RefuseInsecure,
            urllib.request.HTTPSHandler(context=self._context(settings.get("cert"))),
            urllib.request.HTTPBasicAuthHandler(passwords),
        )

    @staticmethod
    def _context(authorities):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.load_default_certs()
        try:
            if authorities:
                context.load_verify_locations(os.path.expanduser(authorities))
        except OSError as error:
            raise OSError(f"the certificates in {authorities} cannot be loaded: {error}") from None
        return context

    def _fetch(self, url, accept):
        try:
            request = urllib.request.Request(url, headers={"Accept": accept})
            with self._opener.open(request, timeout=_TIMEOUT) as response:
                return response.read(), response.url
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise OSError(f"cannot fetch {url}: {getattr(error, 'reason', None) or error}; {_ADVICE}") from error

    def newest_pip(self):
        page, url = self._fetch(f"{self.url}/pip/", "text/html")
        listing = _Listing(url)
        listing.feed(page.decode(errors="replace"))
        if not listing.releases:
            raise ValueError(f"{self.url} has no wheel of pip for this Python; {_ADVICE}")
        return max(listing.releases, key=lambda release: release_numbers(release.version))

    def download_pip(self, folder):
        """Save the newest wheel in the folder, and return its path."""
        release = self.newest_pip()
        content, _ = self._fetch(release.url, "*/*")
        algorithm, _, digest = release.checksum.partition("=")
        if digest and hashlib.new(algorithm, content).hexdigest() != digest.lower():
            raise ValueError(f"{release.url} does not have the {algorithm} digest that the index gives for it")
        path = os.path.join(folder, release.name)
        with open(path, "wb") as file:
            file.write(content)
        return path
