"""venv and ensurepip. The pip here is a stand-in that the tests pack, and serve from an index on loopback."""

import hashlib
import http.server
import io
import os
import pathlib
import platform
import subprocess
import sys
import tempfile
import threading
import unittest
import venv
import zipfile
from unittest import mock

from certificates import authority, identity

FACTS = "import sys; print(sys.prefix, sys.executable, sys.base_prefix, *sys.path, sep='\\n')"
on_taipan = unittest.skipUnless(sys.implementation.name == "taipan", "CPython bundles pip")


def output(*command, **variables):
    result = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    return (result.stdout + result.stderr).splitlines()


def wheel(version, extra="pip/extra.py"):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("pip/__init__.py", "")
        archive.writestr("pip/__main__.py", f"import sys; print('{version}', sys.prefix, *sys.argv[1:])")
        archive.writestr(f"pip-{version}.dist-info/METADATA", f"Name: pip\nVersion: {version}\n")
        archive.writestr(extra, "")
    return packed.getvalue()


def wheel_name(version):
    return f"pip-{version}-py3-none-any.whl"


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        self.root = self.folder / "env"
        self.python = self.root / "bin/python"
        self.packages = self.root / "lib/python3.14/site-packages"
        # Nothing may fall back on a real index, or on this machine's settings.
        others = {name: value for name, value in os.environ.items() if "PIP_" not in name and "_proxy" not in name.lower()}
        self.enterContext(mock.patch.dict(os.environ, others, clear=True, PIP_CONFIG_FILE=os.devnull, PIP_NO_INDEX="1"))


class Environments(InFolder):
    def test_the_implementation_has_its_own_name(self):
        self.assertEqual(platform.python_implementation().lower(), sys.implementation.name)

    def test_its_python_sees_its_own_packages_alone(self):
        (self.folder / "package.json").write_text('{"type": "module"}')
        other = self.folder / "other/lib/python3.14/site-packages"
        other.mkdir(parents=True)
        for symlinks in True, False:
            venv.create(self.root, symlinks=symlinks, clear=True)
            *places, last = output(self.python, "-c", FACTS, VIRTUAL_ENV=str(self.folder / "other"))
            self.assertEqual(places[:3], [str(self.root), str(self.python), sys.base_prefix])
            self.assertEqual(last, str(self.packages))

    @on_taipan
    def test_a_copy_over_a_link_leaves_the_interpreter_alone(self):
        before = pathlib.Path(sys._base_executable).read_bytes()
        venv.create(self.root, symlinks=True)
        (self.packages / "kept.py").touch()
        venv.create(self.root, symlinks=False)
        self.assertEqual(pathlib.Path(sys._base_executable).read_bytes(), before)
        self.assertFalse(self.python.is_symlink())
        self.assertTrue((self.packages / "kept.py").exists())

    def test_activating_and_deactivating(self):
        root = self.folder / "it's $(echo) a `folder`"
        venv.create(root, symlinks=True)
        script = 'old=$PATH; . "$0/bin/activate"; echo "$VIRTUAL_ENV"; command -v python; deactivate; '
        script += '[ "$PATH" = "$old" ] && echo "${VIRTUAL_ENV-gone}"'
        self.assertEqual(output("sh", "-c", script, root), [str(root), f"{root}/bin/python", "gone"])

    def test_places_that_will_not_do(self):
        self.assertRaisesRegex(ValueError, "PATH separator", venv.create, self.folder / "a:b")
        self.root.touch()
        self.assertRaisesRegex(ValueError, "Unable to create directory", venv.create, self.root)


@on_taipan
class PipFromWheels(InFolder):
    def save(self, version, content):
        path = self.folder / wheel_name(version)
        path.write_bytes(content)
        return path

    def bootstrap(self, path, **options):
        import ensurepip

        ensurepip.bootstrap(root=self.root, pip_wheel=path, verbosity=-1, **options)
        return [folder.name for folder in self.root.rglob("*.dist-info")]

    def test_the_command_and_the_script(self):
        root = self.folder / "with a space"
        self.assertEqual(output(sys.executable, "-m", "venv", "--pip-wheel", self.save("1.0", wheel("1.0")), root), [])
        self.assertEqual(output(root / "bin/pip", "list"), [f"1.0 {root} list"])
        record = root / "lib/python3.14/site-packages/pip-1.0.dist-info/RECORD"
        self.assertIn("../../../bin/pip3,sha256=", record.read_text())

    def test_upgrading(self):
        old, new = self.save("9.0", wheel("9.0", "pip/old.py")), self.save("10.0", wheel("10.0"))
        self.bootstrap(old)
        self.assertEqual(self.bootstrap(new), ["pip-9.0.dist-info"])
        self.assertEqual(self.bootstrap(new, upgrade=True), ["pip-10.0.dist-info"])
        self.assertEqual(self.bootstrap(old, upgrade=True), ["pip-10.0.dist-info"])
        self.assertEqual(list(self.root.rglob("old.py")), [])

    def test_a_bad_wheel_changes_nothing(self):
        self.bootstrap(self.save("1.0", wheel("1.0")))
        before = sorted(self.root.rglob("*"))
        for content, complaint in [
            (b"text", "is not a wheel of pip"),
            (wheel("2.0").replace(b"import sys", b"import sis"), "is damaged"),
            (wheel("2.0", "pip/../outside.py"), "no part of pip"),
        ]:
            self.assertRaisesRegex(ValueError, complaint, self.bootstrap, self.save("2.0", content), upgrade=True)
        self.assertRaises(FileNotFoundError, venv.create, self.root, clear=True, with_pip=True, pip_wheel="missing.whl")
        self.assertEqual(sorted(self.root.rglob("*")), before)


class Pages(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.credentials = self.headers["Authorization"]
        page = self.server.pages.get(self.path)
        self.send_response(404 if page is None else 200)
        self.end_headers()
        self.wfile.write(page or b"")

    def log_message(self, *args):
        pass


@on_taipan
class PipFromAnIndex(InFolder):
    def setUp(self):
        super().setUp()
        certfile, keyfile = identity("server")
        self.server = http.server.ThreadingHTTPSServer(("127.0.0.1", 0), Pages, certfile=certfile, keyfile=keyfile)
        self.enterContext(self.server)
        threading.Thread(target=self.server.serve_forever, args=[0.01]).start()
        self.addCleanup(self.server.shutdown)
        self.url = f"https://127.0.0.1:{self.server.server_port}/simple"
        os.environ["PIP_CERT"] = authority()
        releases = {"9.0": "", "10.0": "", "11.0": "data-yanked", "12.0b1": "", "13": 'data-requires-python="&gt;=3.99"'}
        self.server.pages = {f"/files/{wheel_name(version)}": wheel(version) for version in releases}
        links = [
            f'<a href="../..{path}#sha256={hashlib.sha256(content).hexdigest()}" {marks}>a file</a>'
            for (path, content), marks in zip(self.server.pages.items(), releases.values())
        ]
        self.server.pages["/simple/pip/"] = "\n".join(links).encode()

    def bootstrap(self, url):
        import ensurepip

        ensurepip.bootstrap(root=self.root, index_url=url, verbosity=-1)

    def test_the_newest_usable_release_is_installed(self):
        self.assertEqual(output(sys.executable, "-m", "venv", "--index-url", self.url, self.root), [])
        self.assertEqual(output(self.python, "-m", "pip"), [f"10.0 {self.root}"])

    def test_the_index_that_pip_is_configured_with(self):
        self.assertRaisesRegex(ValueError, "configured to use no index", self.bootstrap, None)
        configuration = self.folder / "pip.conf"
        configuration.write_text(f"[global]\nindex-url = {self.url.replace('//', '//me:p%40ss@')}\n")
        os.environ.update(PIP_CONFIG_FILE=str(configuration), PIP_NO_INDEX="0")
        from ensurepip._index import Index

        self.assertEqual(Index(None).url, self.url)
        self.bootstrap(None)
        self.assertEqual(self.server.credentials, "Basic bWU6cEBzcw==")

    def test_failed_checks(self):
        self.server.pages[f"/files/{wheel_name('10.0')}"] = wheel("10.0", "pip/changed.py")
        self.assertRaisesRegex(ValueError, "does not have the sha256 digest", self.bootstrap, self.url)
        self.assertRaisesRegex(OSError, "Not Found; name a wheel", self.bootstrap, f"{self.url}/nothing")
        self.assertRaisesRegex(OSError, "is not HTTPS", self.bootstrap, self.folder.as_uri())
        del os.environ["PIP_CERT"]
        self.assertRaisesRegex(OSError, "CERTIFICATE_VERIFY_FAILED", self.bootstrap, self.url)
        self.assertFalse(self.root.exists())
