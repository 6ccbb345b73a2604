"""sqlite3 within one process, and dbm.sqlite3."""

import dbm
import os
import random
import shelve
import sqlite3
import sys
import tempfile
import threading
import time
import unittest
from contextlib import closing

needs_threads = unittest.skipIf(sys.platform == "emscripten", "needs threads")
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n"


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        self.path = os.path.join(self.folder, "data.db")
        self.db = self.connect(":memory:")

    def connect(self, name=None, **options):
        return self.enterContext(closing(sqlite3.connect(name or self.path, **options)))

    def one(self, sql, *parameters):
        [(value,)] = self.db.execute(sql, parameters)
        return value


class Values(Case):
    def test_values_come_back_as_they_went_in(self):
        chance = random.Random(1)
        values = [None, 1.0, -0.0, 1e308, float("inf"), "", "a\0b", "é😀" * 9000, b"", bytes(range(256)) * 99]
        values += [sign * 2**bits + step for bits in (31, 32, 53, 62) for sign in (1, -1) for step in (-1, 0, 1)]
        values += [2**63 - 1, -(2**63), *(chance.getrandbits(64) - 2**63 for _ in range(200))]
        values += ["".join(chr(chance.choice((65, 233, 0x4E2D, 0x1F600))) for _ in range(n)) for n in range(120)]
        self.db.create_function("same", 1, lambda value: value)
        for value in values:
            self.assertEqual(repr(self.db.execute("SELECT ?1, same(?1)", (value,)).fetchone()), repr((value, value)))

    def test_values_that_cannot_be_stored(self):
        self.assertRaises(OverflowError, self.one, "SELECT ?", 2**63)
        self.assertRaises(UnicodeEncodeError, self.one, "SELECT ?", "\ud800")
        with self.assertRaisesRegex(sqlite3.ProgrammingError, "parameter 1: type 'list' is not supported"):
            self.one("SELECT ?", [])
        with self.assertRaisesRegex(sqlite3.OperationalError, "Could not decode to UTF-8 column 'x'"):
            self.one("SELECT CAST(x'ff' AS TEXT) AS x")

    def test_adapters_converters_and_rows(self):
        self.addCleanup(sqlite3.adapters.pop, (complex, sqlite3.PrepareProtocol))
        self.addCleanup(sqlite3.converters.pop, "POINT")
        sqlite3.register_adapter(complex, str)
        sqlite3.register_converter("point", lambda data: complex(data.decode()))
        db = self.connect(":memory:", detect_types=sqlite3.PARSE_DECLTYPES | sqlite3.PARSE_COLNAMES)
        db.row_factory = sqlite3.Row
        db.execute("CREATE TABLE t(Place point(2))")
        db.execute("INSERT INTO t VALUES (:p)", {"p": 1 + 2j})
        row = db.execute("SELECT place, '3j' AS \"other [point]\" FROM t").fetchone()
        self.assertEqual((dict(row), row["PLACE"], row[-1]), ({"Place": 1 + 2j, "other": 3j}, 1 + 2j, 3j))

    def test_the_description_follows_the_schema(self):
        self.db.execute("CREATE TABLE t(a)")
        self.db.execute("SELECT * FROM t")
        self.db.execute("ALTER TABLE t ADD b")
        self.assertEqual([column[0] for column in self.db.execute("SELECT * FROM t").description], ["a", "b"])

    def test_errors_carry_their_codes(self):
        self.db.execute("CREATE TABLE t(a UNIQUE)")
        with self.assertRaisesRegex(sqlite3.IntegrityError, "^UNIQUE constraint failed: t.a$") as raised:
            self.db.executemany("INSERT INTO t VALUES (?)", ["a", "a"])
        error = raised.exception
        self.assertEqual((error.sqlite_errorcode, error.sqlite_errorname), (2067, "SQLITE_CONSTRAINT_UNIQUE"))

    def test_local_time_is_that_of_the_time_module(self):
        expected = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(10**9))
        self.assertEqual(self.one("SELECT datetime(1000000000, 'unixepoch', 'localtime')"), expected)
        self.assertAlmostEqual(self.one("SELECT CAST(strftime('%s') AS INT)"), time.time(), delta=600)


class Callbacks(Case):
    def test_aggregates_windows_and_collations(self):
        class Total:
            total = 0

            def step(self, value):
                self.total += value

            def inverse(self, value):
                self.total -= value

            def value(self):
                return self.total

            finalize = value

        self.db.executescript("CREATE TABLE t(n); INSERT INTO t VALUES (1), (2), (4)")
        self.db.create_aggregate("whole", 1, Total)
        self.db.create_window_function("moving", 1, Total)
        self.db.create_collation("backwards", lambda a, b: (a < b) - (a > b))
        self.assertEqual(self.one("SELECT whole(n) FROM t"), 7)
        self.assertEqual(list(self.db.execute("SELECT moving(n) OVER (ROWS 1 PRECEDING) FROM t")), [(1,), (3,), (6,)])
        self.assertEqual(self.one("SELECT n FROM t ORDER BY CAST(n AS TEXT) COLLATE backwards LIMIT 1"), 4)

    def test_a_function_may_fail_or_use_the_connection(self):
        self.db.create_function("fact", 1, lambda n: 1 if n == 0 else n * self.one("SELECT fact(?)", n - 1))
        with self.assertRaisesRegex(sqlite3.OperationalError, "user-defined function raised exception"):
            self.one("SELECT fact('text')")
        self.assertEqual(self.one("SELECT fact(10)"), 3628800)

    def test_hooks(self):
        statements = []
        self.db.execute("CREATE TABLE t(a)")
        self.db.set_trace_callback(statements.append)
        with self.db:
            self.db.execute("INSERT INTO t VALUES (?)", ("it's",))
        self.assertEqual(statements, ["BEGIN ", "INSERT INTO t VALUES ('it''s')", "COMMIT"])
        self.db.set_authorizer(lambda action, *_: sqlite3.SQLITE_DENY if action == sqlite3.SQLITE_READ else 0)
        self.assertRaisesRegex(sqlite3.DatabaseError, "access to t.a is prohibited", self.one, "SELECT a FROM t")
        self.db.set_authorizer(None)
        self.db.set_progress_handler(lambda: True, 50_000)
        self.assertRaisesRegex(sqlite3.OperationalError, "interrupted", self.one, ENDLESS)


class Copies(Case):
    def setUp(self):
        super().setUp()
        self.db.executescript("CREATE TABLE t(data); INSERT INTO t VALUES (zeroblob(100000))")

    def test_backup_and_serialize(self):
        remaining = []
        self.db.backup(self.connect(), pages=5, progress=lambda status, left, total: remaining.append(left))
        self.assertEqual((len(remaining) > 1, remaining[-1]), (True, 0))
        copy = self.connect(":memory:")
        copy.deserialize(self.connect().serialize())
        self.assertEqual(list(copy.iterdump()), list(self.db.iterdump()))

    def test_a_blob_changes_its_cell_and_nothing_else(self):
        self.db.execute("CREATE TRIGGER never AFTER UPDATE ON t BEGIN SELECT raise(FAIL, 'fired'); END")
        before = self.db.total_changes
        with self.db.blobopen("t", "data", 1) as blob, self.db.blobopen("t", "data", 1, readonly=True) as other:
            blob.write(b"abc")
            self.assertEqual(self.one("SELECT substr(data, 1, 4) FROM t"), b"abc\0")
            blob[-1] = 7
            self.assertEqual((other[:2], other[-1], len(other)), (b"ab", 7, 100000))
        self.assertEqual((self.db.total_changes, self.db.in_transaction), (before, False))
        self.assertRaisesRegex(sqlite3.IntegrityError, "fired", self.db.execute, "UPDATE t SET data = 1")

    def test_connections_share_a_named_database_in_memory(self):
        name = "file:shared?mode=memory&cache=shared"
        with closing(sqlite3.connect(name, uri=True)) as first, closing(sqlite3.connect(name, uri=True)) as second:
            self.db.backup(first)
            self.assertEqual(second.execute("SELECT count(*) FROM t").fetchall(), [(1,)])
        self.assertEqual(self.connect(name, uri=True).execute("SELECT * FROM sqlite_master").fetchall(), [])


class Locks(Case):
    def setUp(self):
        super().setUp()
        self.db = self.connect(timeout=0)
        self.db.executescript("CREATE TABLE t(n); INSERT INTO t VALUES (1), (2), (3)")

    def peek(self):
        self.db.execute("SELECT n FROM t").fetchone()

    def test_a_cursor_in_use_holds_its_lock(self):
        cursor = self.db.execute("SELECT n FROM t")
        other = self.connect(timeout=0, autocommit=True)
        self.assertRaisesRegex(sqlite3.OperationalError, "database is locked", other.execute, "DELETE FROM t")
        self.assertEqual(cursor.fetchall(), [(1,), (2,), (3,)])
        other.execute("DELETE FROM t")

    def test_a_dropped_cursor_holds_nothing(self):
        other = self.connect(autocommit=True)
        for db, sql in (other, "INSERT INTO t VALUES (4)"), (self.db, "VACUUM"), (self.db, "DROP TABLE t"):
            self.peek()
            db.execute(sql)
        self.assertEqual(self.one("SELECT count(*) FROM sqlite_master"), 0)

    def test_a_dropped_cursor_does_not_put_off_commits(self):
        self.db.autocommit = True
        self.db.execute("PRAGMA journal_mode = truncate")
        self.db.execute("INSERT INTO t VALUES (4) RETURNING n")
        self.db.execute("INSERT INTO t VALUES (5)")
        with open(self.path, "rb") as file:
            copy = self.connect(":memory:")
            copy.deserialize(file.read())
        self.assertEqual(copy.execute("SELECT count(*) FROM t").fetchall(), [(5,)])

    def test_a_dropped_blob_does_not_put_off_commits(self):
        self.db.executescript("UPDATE t SET n = x'00'")
        self.db.blobopen("t", "n", 1).write(b"a")
        self.db.commit()
        self.assertEqual(self.connect(timeout=0).execute("SELECT max(n) FROM t").fetchall(), [(b"a",)])

    def test_rows_that_a_change_returns(self):
        cursor = self.db.execute("UPDATE t SET n = n * 2 RETURNING n")
        self.assertEqual((cursor.fetchone(), cursor.rowcount), ((2,), 0))
        self.assertEqual((cursor.fetchall(), cursor.rowcount), ([(4,), (6,)], 3))

    @unittest.skipIf(sys.platform == "emscripten", "needs shared memory")
    def test_a_dropped_cursor_does_not_keep_an_old_snapshot(self):
        self.db.execute("PRAGMA journal_mode = wal")
        self.peek()
        self.connect(autocommit=True).execute("DELETE FROM t")
        self.assertEqual(self.one("SELECT count(*) FROM t"), 0)

    @unittest.skipIf(sys.implementation.name == "cpython", "a connection is in a cycle, and waits for a collection")
    def test_a_dropped_connection_is_rolled_back(self):
        with self.assertWarns(ResourceWarning):
            sqlite3.connect(self.path).execute("DELETE FROM t")
            self.db.execute("INSERT INTO t VALUES (4)")
        self.assertEqual(self.one("SELECT count(*) FROM t"), 4)

    @needs_threads
    def test_threads_wait_for_each_other(self):
        def count():
            with closing(sqlite3.connect(self.path, timeout=100)) as db:
                db.execute("PRAGMA synchronous = off")
                for _ in range(10):
                    with db:
                        db.execute("UPDATE t SET n = n + 1")
                        time.sleep(0.001)
                    for _row in db.execute("SELECT n FROM t"):
                        time.sleep(0.001)

        threads = [threading.Thread(target=count) for _ in range(4)]
        for thread in threads:
            thread.start()
        count()
        for thread in threads:
            thread.join()
        self.assertEqual(self.one("SELECT min(n) FROM t"), 51)

    @needs_threads
    def test_another_thread_can_interrupt(self):
        stopped = threading.Event()

        def interrupt():
            while not stopped.wait(0.02):
                self.db.interrupt()

        thread = threading.Thread(target=interrupt)
        thread.start()
        self.assertRaisesRegex(sqlite3.OperationalError, "interrupted", self.one, ENDLESS)
        stopped.set()
        thread.join()
        self.assertEqual(self.one("SELECT 1"), 1)


class Shelves(Case):
    def test_a_new_shelf_is_in_the_format_of_cpython(self):
        with shelve.open(self.path) as shelf:
            shelf["key"] = [1]
        self.assertEqual((dbm.whichdb(self.path), os.listdir(self.folder)), ("dbm.sqlite3", ["data.db"]))
        self.assertEqual(self.connect().execute("SELECT key, typeof(value) FROM Dict").fetchall(), [(b"key", "blob")])

    def test_reading_changes_nothing(self):
        path = os.path.join(self.folder, "odd ?#%é")
        with dbm.open(path, "c") as database:
            database["a"] = "b"
        with dbm.open(path) as database:
            self.assertEqual(dict(database), {b"a": b"b"})
            self.assertRaises(dbm.error, database.__setitem__, "c", "d")
        self.assertEqual(os.listdir(self.folder), ["odd ?#%é"])

    def write_format_1(self):
        with open(self.path + ".dir", "wb") as index, open(self.path + ".dat", "wb") as data:
            index.write(b"'old', (0, 5)\n")
            data.write(b"\x80\x05K\x07.")

    def test_a_shelf_of_format_1_still_opens(self):
        self.write_format_1()
        with shelve.open(self.path) as shelf:
            shelf["new"] = shelf["old"] + 1
        with shelve.open(self.path, "r") as shelf:
            self.assertEqual(dict(shelf), {"old": 7, "new": 8})

    @unittest.skipIf(sys.implementation.name == "cpython", "CPython leaves the old files to hide the new one")
    def test_a_shelf_of_format_1_can_start_afresh(self):
        self.write_format_1()
        with shelve.open(self.path, "n") as shelf:
            shelf["new"] = 1
        with shelve.open(self.path) as shelf:
            self.assertEqual(dict(shelf), {"new": 1})


if __name__ == "__main__":
    unittest.main()
