import assert from "node:assert/strict";
import { test } from "node:test";
import { argumentBytes, assertBudget, parseTrace, straceUnavailable, traceCommand } from "../../src/strace/index.ts";

const skip = straceUnavailable();

test("quotes, braces and commas stay inside their argument", () => {
  const [call] = parseTrace(
    String.raw`writev(1, [{iov_base="a\", ) = 3 {", iov_len=9}], 1 /* a, b */) = -1 EPIPE (Broken pipe)`,
  );
  assert.deepEqual(call.args, ["1", String.raw`[{iov_base="a\", ) = 3 {", iov_len=9}]`, "1 /* a, b */"]);
  assert.deepEqual([call.name, call.group, call.result, call.error], ["writev", "write", "-1", "EPIPE"]);
});

test("unfinished calls are joined by process, and signals and exits are events", () => {
  const events = parseTrace(`10 read(3,  <unfinished ...>
[pid    11] wait4(-1,  <unfinished ...>
10 <... read resumed>"x", 5) = 1
10 --- SIGCHLD {si_signo=SIGCHLD} ---
11 +++ killed by SIGKILL +++
10 exit_group(3) = ?
10 +++ exited with 3 +++`);
  assert.deepEqual(
    events.map((event) => [event.pid, event.name ?? event.status, event.args, event.result]),
    [
      [10, "read", ["3", '"x"', "5"], "1"],
      [11, "wait4", ["-1"], "?"],
      [10, "SIGCHLD", undefined, undefined],
      [11, "SIGKILL", undefined, undefined],
      [10, "exit_group", ["3"], "?"],
      [10, 3, undefined, undefined],
    ],
  );
});

test("the spellings of a call share a group", () => {
  const calls = parseTrace(`statx(3, "", AT_EMPTY_PATH, 0, {}) = 0
newfstatat(AT_FDCWD, "p", {}, 0) = 0
_llseek(3, 0, [0], SEEK_CUR) = 0
openat(AT_FDCWD, "p", O_RDONLY) = 3`);
  assert.deepEqual(
    calls.map((call) => call.group),
    ["fstat", "stat", "lseek", "open"],
  );
});

test("quoted arguments decode to bytes", () => {
  assert.deepEqual([...argumentBytes(String.raw`"a\n\0\377\x7f\\\""...`)], [97, 10, 0, 255, 127, 92, 34]);
  assert.equal(argumentBytes("NULL"), undefined);
});

test("a broken budget lists the calls", () => {
  const calls = parseTrace('read(3, "", 1) = 0\nlseek(3, 0, SEEK_CUR) = 0');
  assertBudget(calls, { read: 2, lseek: 1 });
  assert.throws(() => assertBudget(calls, { read: 2 }), /1 lseek \(allowed 0\)\n {2}read\(3, "", 1\) = 0/);
});

test("a command's calls are split at markers, and its output stays bytes", { skip }, () => {
  const script = String.raw`printf '@section one' >&2; printf '\377'; printf '@section two' >&2; exit 4`;
  const trace = traceCommand(["sh", "-c", script], { follow: true });
  assert.deepEqual([trace.status, [...trace.stdout]], [4, [255]]);
  assert.equal(trace.section("one").filter((call) => call.group === "write").length, 1);
  assert.ok(trace.calls().length > trace.calls({ ignoreMemory: true }).length);
  assert.throws(() => trace.section("three"), /no section "three" among \[one, two\]/);
});

test("a command that cannot start is an error", { skip }, () => {
  assert.throws(() => traceCommand(["./no-such-program"]), /strace failed/);
});

const ANNOTATING_FLAGS = [
  "-t",
  "-tt",
  "-ttt",
  "-r",
  "-i",
  "-n",
  "-Y",
  "-T",
  "-yy",
  "-xx",
  "-C",
  "-f -tt -r -n -i -Y -y",
];

for (const flags of ANNOTATING_FLAGS) {
  test(`the same calls are found with ${flags}`, { skip }, () => {
    const script = "printf '@section one'; : < /dev/null; printf '@section two'";
    const callsWith = (straceFlags) =>
      traceCommand(["sh", "-c", script], { straceFlags })
        .section("one")
        .map(({ name, args, result }) => [name, args.length, result]);
    const plain = callsWith([]);
    assert.ok(plain.length > 0);
    assert.deepEqual(callsWith(flags.split(" ")), plain);
  });
}

test("what strace says of a descriptor or a process stays inside its argument", () => {
  const [read, wait] = parseTrace(`[pid 7<a b>] 12:00:01.5 read(3</a), b>, "", 1) = 0
7<sh> 1700000000 [  61] [????????] wait4(8<x,y>, [1<<2], 0, 5<TCP:[a:1->b:2]>) = 8<x,y>`);
  assert.deepEqual([read.pid, read.args], [7, ["3</a), b>", '""', "1"]]);
  assert.deepEqual([wait.pid, wait.args.length, wait.result], [7, 4, "8"]);
});

test("a line that cannot be parsed is an error, and commentary is not", () => {
  assert.throws(() => parseTrace('close(3) = 0\n!! read(3, "", 1) = 0'), /cannot parse .*!! read/);
  assert.throws(() => parseTrace("<... read resumed>) = 0"), SyntaxError);
  const commented = "strace: Process 5 attached\nclose(3) = 0\n > /lib/libc.so(close+0x1)\n | 00000  61  a |\n";
  assert.equal(parseTrace(commented).length, 1);
});

test("flags that hide the calls are refused", { skip }, () => {
  for (const flag of ["-c", "-ff"]) assert.throws(() => traceCommand(["true"], { straceFlags: [flag] }), /no calls/);
});
