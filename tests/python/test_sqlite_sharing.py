"""One database file, shared with another process: CPython if one is installed, and otherwise this interpreter."""

import functools
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import unittest
from contextlib import closing

SERVE = """
import sqlite3, sys
db = sqlite3.connect(sys.argv[1], timeout=0, isolation_level=None)
for sql in sys.stdin:
    try:
        print(db.execute(sql).fetchall(), flush=True)
    except sqlite3.Error as error:
        print(error, flush=True)
"""

# Moves money between accounts, and checks at every turn that none is made or lost. It prints each commit.
TRANSFER = """
import random, sqlite3, sys
db = sqlite3.connect(sys.argv[1], timeout=200, isolation_level=None)
db.executescript("PRAGMA synchronous = off; PRAGMA wal_autocheckpoint = 20; PRAGMA cache_size = 2")
for _ in range(int(sys.argv[2])):
    db.execute("BEGIN IMMEDIATE")
    for change in (5, -5):
        db.execute("UPDATE account SET sum = sum + ?, pad = randomblob(3000) WHERE id = ?", (change, random.randrange(40)))
    turn = db.execute("INSERT INTO log VALUES (NULL)").lastrowid
    db.execute("COMMIT")
    print(turn, flush=True)
    assert db.execute("SELECT total(sum), count(*) FROM account").fetchall() == [(0, 40)]
db.close()
"""


@functools.cache
def peer():
    other = shutil.which("python3")
    works = other and subprocess.run([other, "-c", "import sqlite3"], capture_output=True).returncode == 0
    return other if works else sys.executable


class Sharing:
    def setUp(self):
        self.path = os.path.join(self.enterContext(tempfile.TemporaryDirectory()), "data.db")
        self.db = self.enterContext(closing(sqlite3.connect(self.path, timeout=0, autocommit=True)))
        self.db.executescript(
            f"PRAGMA journal_mode = {self.journal}; CREATE TABLE log(turn INTEGER PRIMARY KEY);"
            "CREATE TABLE account(id INTEGER PRIMARY KEY, sum DEFAULT 0, pad)"
        )
        with self.db:
            self.db.executemany("INSERT INTO account(id) VALUES (?)", zip(range(40)))

    def start(self, python, source, *args):
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": {**os.environ, "TAIPAN_SPECIALIZE": ""}}
        child = self.enterContext(subprocess.Popen([python, "-c", source, self.path, *args], text=True, **options))
        self.addCleanup(child.kill)
        return child

    def serve(self):
        child = self.start(peer(), SERVE)

        def ask(sql):
            print(sql, file=child.stdin, flush=True)
            return child.stdout.readline().strip()

        return ask

    def check_whole(self):
        self.assertEqual(self.db.execute("PRAGMA integrity_check").fetchall(), [("ok",)])
        self.assertEqual(self.db.execute("SELECT total(sum) FROM account").fetchall(), [(0,)])
        return self.db.execute("SELECT count(*) FROM log").fetchone()[0]

    def test_locks_hold_both_ways(self):
        ask = self.serve()
        self.db.executescript("BEGIN; INSERT INTO log VALUES (1)")
        # Closing another connection to the file must not drop this one's locks.
        with closing(sqlite3.connect(self.path)) as other:
            other.execute("SELECT * FROM log").fetchall()
        self.assertEqual((ask("BEGIN IMMEDIATE"), ask("SELECT * FROM log")), ("database is locked", "[]"))
        self.db.execute("COMMIT")
        self.assertEqual((ask("BEGIN IMMEDIATE"), ask("SELECT * FROM log")), ("[]", "[(1,)]"))
        self.assertRaisesRegex(sqlite3.OperationalError, "database is locked", self.db.execute, "DELETE FROM log")
        self.assertEqual((ask("INSERT INTO log VALUES (2)"), ask("COMMIT")), ("[]", "[]"))
        self.assertEqual(self.check_whole(), 2)

    def test_a_dropped_cursor_does_not_keep_the_other_out(self):
        def peek():
            self.db.execute("SELECT * FROM account").fetchone()

        peek()
        ask = self.serve()
        self.assertEqual(ask("DELETE FROM account"), "[]")
        self.assertRegex(ask("PRAGMA wal_checkpoint(truncate)"), r"^\[\(0, ")

    def test_writers_side_by_side(self):
        children = [self.start(python, TRANSFER, "150") for python in (sys.executable, peer(), sys.executable)]
        self.assertEqual([child.wait() for child in children], [0, 0, 0])
        self.assertEqual(self.check_whole(), 450)

    def test_a_kill_loses_nothing_that_was_committed(self):
        for turns in (3, 40):
            child = self.start(sys.executable, TRANSFER, "1000000")
            seen = [child.stdout.readline() for _ in range(turns)]
            child.kill()
            committed = int((seen + child.stdout.readlines())[-1])
            child.wait()
            self.assertIn(self.check_whole(), (committed, committed + 1))

    def test_the_other_recovers_from_a_transaction_that_was_cut_off(self):
        child = self.start(sys.executable, SERVE)
        print("PRAGMA cache_size = 2\nBEGIN\nUPDATE account SET sum = 1, pad = zeroblob(9000)", file=child.stdin, flush=True)
        self.assertEqual([child.stdout.readline() for _ in range(3)], ["[]\n"] * 3)
        child.kill()
        child.wait()
        self.assertEqual(self.serve()("SELECT total(sum) FROM account"), "[(0.0,)]")
        self.check_whole()


needs_processes = unittest.skipIf(sys.platform == "emscripten", "needs processes")


@needs_processes
class WithAJournal(Sharing, unittest.TestCase):
    journal = "delete"


@needs_processes
class WithALog(Sharing, unittest.TestCase):
    journal = "wal"

    def test_a_reader_keeps_its_snapshot_through_a_checkpoint(self):
        ask = self.serve()
        self.db.executescript("INSERT INTO log VALUES (1); BEGIN; SELECT * FROM log")
        ask("UPDATE account SET sum = 1")
        self.assertRegex(ask("PRAGMA wal_checkpoint(truncate)"), r"^\[\(1, ")
        self.assertEqual(self.check_whole(), 1)
        self.db.execute("COMMIT")
        self.assertEqual(ask("PRAGMA wal_checkpoint(truncate)"), "[(0, 0, 0)]")
        self.assertEqual(self.db.execute("SELECT total(sum) FROM account").fetchall(), [(40,)])

    def test_a_log_whose_index_has_several_regions(self):
        ask = self.serve()
        ask("PRAGMA wal_autocheckpoint = 0")
        self.db.execute("PRAGMA wal_autocheckpoint = 0")
        self.db.execute("UPDATE account SET pad = zeroblob(120 * (SELECT page_size FROM pragma_page_size))")
        self.assertEqual(ask("UPDATE account SET pad = randomblob(length(pad))"), "[]")
        query = "SELECT hex(substr(pad, -9)) FROM account"
        self.assertEqual(str(self.db.execute(query).fetchall()), ask(query))


if __name__ == "__main__":
    unittest.main()
