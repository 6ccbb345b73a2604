import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { LimitError, Python } from "taipan";

const root = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-confinement-"));
const shared = path.join(root, "shared");
const secret = path.join(root, "secret.txt");
fs.mkdirSync(shared);
fs.writeFileSync(secret, "secret");
fs.writeFileSync(path.join(shared, "data.txt"), "data");
fs.symlinkSync(secret, path.join(shared, "absolute"));
fs.symlinkSync("../secret.txt", path.join(shared, "relative"));
fs.symlinkSync("..", path.join(shared, "up"));
fs.symlinkSync("data.txt", path.join(shared, "inside"));
after(() => fs.rmSync(root, { recursive: true }));

/** The name of the exception that each snippet raises. */
function outcomes(py, snippets) {
  const attempt = py.run(
    "def attempt(code):\n try: exec(code)\n except BaseException as e: return type(e).__name__\nimport os\nattempt",
  );
  return snippets.map((snippet) => attempt(snippet));
}

test("by default there are no host files, variables, processes or sockets", () => {
  const py = new Python();
  assert.deepEqual(py.run("import os; os.path.exists(p), dict(os.environ)", { globals: { p: secret } }), [false, {}]);
  const attempts = [
    "os.system('true')",
    "import subprocess; subprocess.run(['true'])",
    "import socket; socket.socket()",
    "import select; select.epoll()",
    "os.mkfifo('pipe')",
    "os.kill(os.getpid(), 0)",
    "os.waitpid(-1, 0)",
    "os.setuid(os.getuid())",
    "import signal; signal.alarm(0)",
    "signal.pthread_sigmask(signal.SIG_BLOCK, [])",
    "signal.sigtimedwait([signal.SIGUSR2], 0)",
    "import multiprocessing; multiprocessing.Process().start()",
    "os._exit(1)",
    "os.abort()",
    "import ctypes; ctypes.CDLL(None).getpid()",
  ];
  assert.ok(
    outcomes(py, attempts).every((name) => name && name !== "SystemError"),
    String(outcomes(py, attempts)),
  );
  assert.deepEqual(outcomes(py, ["open(os.__file__, 'w')", "os.rename('/usr', '/old')", "os.fstat(17)"]), [
    "OSError",
    "OSError",
    "OSError",
  ]);
});

test("the in-memory file system serves the library's file tools", () => {
  const py = new Python({ files: { "pkg/greeting.py": "text = 'hi'", "/data/raw": new Uint8Array([1]) } });
  const source = `
import os, pathlib, shutil, tempfile, pkg.greeting
with tempfile.TemporaryDirectory() as folder:
    shutil.copytree("/data", folder + "/copy")
    os.symlink("copy/raw", folder + "/link")
    with open(folder + "/link", "ab") as file: file.write(b"+")
    shutil.move(folder + "/copy/raw", "moved")
pathlib.Path("moved").read_bytes(), pkg.greeting.text, os.listdir("/tmp")`;
  assert.deepEqual(py.run(source), [new Uint8Array([1, 43]), "hi", []]);
  assert.deepEqual(py.listFiles(), ["moved", "pkg/"]);
});

test("the guest has a user, a home, and enough of sockets for asyncio", () => {
  const source = `
import asyncio, getpass, pathlib, site, socket, sysconfig
async def later(value, seconds):
    await asyncio.sleep(seconds)
    return value
async def main():
    left, right = socket.socketpair()
    reader, writer = await asyncio.open_connection(sock=left)
    asyncio.get_running_loop().call_later(0.01, right.send, b"line\\n")
    return await asyncio.gather(later(1, 0.01), reader.readline(), asyncio.to_thread(len, "abc"))
asyncio.run(main()), getpass.getuser(), str(pathlib.Path.home()), site.ENABLE_USER_SITE`;
  const py = new Python();
  assert.deepEqual(py.run(source), [[1, new TextEncoder().encode("line\n"), 3], "python", "/home/python", false]);
  assert.throws(() => py.run("asyncio.run(later(1, 999))", { timeoutMs: 50 }), isLimit("time"));
  assert.equal(py.run("asyncio.run(later(2, 0))"), 2);
});

test("no path leads out of a mount", () => {
  const py = new Python({ mounts: { "/mnt": { path: shared, writable: true } } });
  assert.equal(py.run("open('/mnt/inside').read()"), "data");
  const paths = ["/mnt/../secret.txt", "/mnt/absolute", "/mnt/relative", "/mnt/up/secret.txt"];
  assert.deepEqual(
    new Set(
      outcomes(
        py,
        paths.map((name) => `open('${name}')`),
      ),
    ),
    new Set(["FileNotFoundError"]),
  );
  assert.deepEqual(outcomes(py, ["os.symlink('..', '/mnt/out')", "open('/mnt/relative', 'w').write('x')"]), [
    "PermissionError",
    null,
  ]);
  assert.equal(fs.readFileSync(secret, "utf8"), "secret");
  py.run("open('/mnt/made.txt', 'w').write('made')");
  assert.equal(fs.readFileSync(path.join(shared, "made.txt"), "utf8"), "made");
});

test("a read-only mount refuses every change", () => {
  const changes = [
    "open('data.txt', 'a')",
    "open('new', 'x')",
    "os.open('data.txt', os.O_TRUNC)",
    "os.remove('data.txt')",
    "os.mkdir('d')",
    "os.rename('data.txt', 'b')",
    "os.chmod('data.txt', 0)",
    "os.utime('data.txt')",
    "os.truncate('data.txt', 0)",
  ];
  const py = new Python({ mounts: { "/mnt": shared } });
  assert.deepEqual(outcomes(py, ["os.chdir('/mnt')", ...changes]), [null, ...changes.map(() => "OSError")]);
  assert.equal(fs.readFileSync(path.join(shared, "data.txt"), "utf8"), "data");
});

test("the whole host can be granted", () => {
  assert.equal(new Python({ host: true }).run("open(p).read()", { globals: { p: secret } }), "secret");
});

test("nothing passed in leads to JavaScript's machinery", () => {
  class Account {
    balance = 1;
  }
  const py = new Python();
  py.run("", { globals: { account: new Account(), f: () => globalThis, promise: Promise.resolve() } });
  const names = ["constructor", "__proto__", "prototype", "call", "then", "__lookupGetter__", "valueOf"];
  assert.deepEqual(
    py.run("[n for x in (account, f, promise) for n in names if hasattr(x, n)]", { globals: { names } }),
    [],
  );
  assert.deepEqual(outcomes(py, ["f()", "account.__proto__ = {}", "account.balance = 2"]), [
    "TypeError",
    "AttributeError",
    null,
  ]);
  const polluted = py.run("{'__proto__': {'admin': True}}");
  assert.deepEqual([polluted.admin, Object.keys(polluted)], [undefined, ["__proto__"]]);
});

test("interpreters share nothing that Python can change", () => {
  const first = new Python();
  first.run("import json, math, builtins; json.marker = math.pi = builtins.len = 1\nclass Mine(int): pass");
  const writes = [
    "int.x = 1",
    "import gc; gc.get_referents(int.__dict__)[0]['x'] = 1",
    "int.__dict__ == type('E', (), {'__eq__': lambda s, d: d.update(x=1)})()",
    "import collections.abc as a; a.Sequence.register(set)",
    "int.__add__.x = 1",
  ];
  outcomes(first, writes);
  const probe =
    "import json, math\nmatch {1}:\n case [_]: s = True\n case _: s = False\nhasattr(json, 'marker'), math.pi > 3, len('a'), hasattr(int, 'x'), s, [c for c in int.__subclasses__() if c.__name__ == 'Mine']";
  assert.deepEqual(new Python().run(probe), [false, true, 1, false, false, []]);
});

const isLimit = (limit) => (error) => error instanceof LimitError && error.limit === limit;

test("a timeout stops any run, cannot be caught, and leaves the interpreter usable", () => {
  const py = new Python({ files: { "slow.py": "while True: pass" } });
  py.run("import itertools, re, time\ndef down(n): return n and down(n - 1) + down(n - 1)");
  const endless = [
    "while True:\n try:\n  while True: pass\n except BaseException: pass\n finally: continue",
    "down(99)",
    "time.sleep(999)",
    "re.match(r'(a+)+\\1$', 'a' * 99 + 'b')",
    "7 ** 200_000_000",
    "sum(itertools.count())",
    "import slow",
    "import slow",
    "while True:\n try: relay(lambda: down(99))\n except Exception: pass",
  ];
  for (const source of endless) {
    assert.throws(() => py.run(source, { timeoutMs: 60, globals: { relay: (f) => f() } }), isLimit("time"), source);
    assert.equal(py.run("down(2) + 1"), 1);
  }
});

test("a run that is stopped inside a thread leaves the main thread running", () => {
  const py = new Python();
  py.run("from threading import *\ndef go(f):\n t = Thread(target=f); t.start(); t.join()");
  assert.throws(() => py.run("go(lambda: 7 ** 200_000_000)", { timeoutMs: 200 }), isLimit("time"));
  assert.equal(py.run("go(int); current_thread().name"), "MainThread");
});

test("an asynchronous run stops on a timeout or an abort", async () => {
  const py = new Python();
  const globals = { never: () => new Promise(() => {}) };
  await assert.rejects(py.runAsync("await never()", { globals, timeoutMs: 20 }), isLimit("time"));
  const controller = new AbortController();
  const run = py.runAsync("try: await never()\nexcept BaseException: pass", { signal: controller.signal });
  controller.abort(new Error("cancelled"));
  await assert.rejects(run, /cancelled/);
  await assert.rejects(py.run("async def spin():\n while True: pass\nspin()", { timeoutMs: 200 }), isLimit("time"));
});

test("output and files have caps", () => {
  let printed = "";
  const py = new Python({ stdout: (text) => (printed += text), maxOutputBytes: 100, maxFileBytes: 50_000 });
  assert.throws(() => py.run("while True:\n try: print('x' * 30)\n except BaseException: pass"), isLimit("output"));
  assert.equal(printed.length, 100);
  const fills = ["open('a', 'wb', 0).write(bytes(60_000))", "for n in range(999): os.mkdir(str(n))"];
  assert.deepEqual(outcomes(py, fills), ["OSError", "OSError"]);
});

test("confined, ctypes has its plain types and reaches nothing", () => {
  assert.equal(new Python({ host: true }).run("import ctypes; ctypes.CDLL(None).abs(-3)"), 3);
  const py = new Python();
  py.run(`
data = next(t for t in object.__subclasses__() if t.__name__ == "_CData")
bases = {t.__name__: t for t in data.__subclasses__()}
Text = type("Text", (bases["_SimpleCData"],), {"_type_": "z"})
Byte = type("Byte", (bases["_SimpleCData"],), {"_type_": "B"})
Pointer = type("Pointer", (bases["_Pointer"],), {"_type_": Byte})
Function = type("Function", (bases["CFuncPtr"],), {"_flags_": 1, "_argtypes_": ()})
class Library: _handle = 0
address = 1 << 22`);
  const plain = `import ctypes
class Pair(ctypes.BigEndianStructure): _fields_ = [("a", ctypes.c_int16), ("b", ctypes.c_uint8 * 2)]
bytes(Pair(-2, (3, 4))), ctypes.c_uint8(257).value, ctypes.create_string_buffer(b"ab").raw`;
  assert.deepEqual(py.run(plain), [new Uint8Array([255, 254, 3, 4]), 1, new Uint8Array([97, 98, 0])]);
  const attempts = [
    "Byte.from_address(address)",
    "Byte.in_dll(Library, 'environ')",
    "Text(address).value",
    "Text(b'text')",
    "Pointer(Byte())",
    "Pointer.from_buffer_copy(address.to_bytes(8, 'little'))[0]",
    "Function(address)()",
    "Function(('getpid', Library))",
    "Function(print)",
    "ctypes.CDLL('libc.so.6')",
    "ctypes.pythonapi.getpid",
    "ctypes.memset(address, 0, 1)",
    "ctypes.string_at(address, 1)",
    "ctypes.memoryview_at(address, 1)",
  ];
  assert.deepEqual(
    outcomes(py, attempts),
    attempts.map(() => "OSError"),
  );
});
