"""os, subprocess, select and their neighbours, on a real system."""

import errno
import os
import stat
import subprocess
import sys
import tempfile
import unittest


@unittest.skipUnless(sys.platform == "linux", "needs Linux")
class SystemCase(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())

    def make(self, name):
        path = os.path.join(self.folder, name)
        with open(path, "w") as file:
            file.write(ascii(name))
        return path

    def closing(self, *descriptors):
        for descriptor in descriptors:
            self.addCleanup(os.close, descriptor)
        return descriptors


class Paths(SystemCase):
    def test_names_that_are_not_utf8(self):
        self.make("é\udcff\ufffd")
        self.assertEqual(os.listdir(self.folder), ["é\udcff\ufffd"])
        self.assertEqual(os.listdir(os.fsencode(self.folder)), [b"\xc3\xa9\xff\xef\xbf\xbd"])
        self.assertRaises(UnicodeEncodeError, os.stat, "\ud800")
        self.assertRaisesRegex(ValueError, "stat: embedded null character in path", os.stat, "\0")

    def test_stat_says_why_a_file_is_not_there(self):
        self.assertRaises(FileNotFoundError, os.stat, os.path.join(self.folder, "missing"))
        self.assertRaises(NotADirectoryError, os.stat, os.path.join(self.make("a"), "below"))

    def test_an_error_names_both_files(self):
        with self.assertRaises(FileExistsError) as caught:
            os.link(first := self.make("a"), second := self.make("b"))
        self.assertEqual(str(caught.exception), f"[Errno {errno.EEXIST}] File exists: {first!r} -> {second!r}")

    def test_times_keep_their_nanoseconds(self):
        os.utime(path := self.make("a"), ns=(1, -1_500_000_001))
        status = os.stat(path)
        self.assertEqual((status.st_atime_ns, status.st_mtime_ns, status[stat.ST_MTIME]), (1, -1_500_000_001, -2))

    def test_scandir_tells_links_from_their_targets(self):
        os.symlink(self.folder, os.path.join(self.folder, "link"))
        [entry] = os.scandir(self.folder)
        self.assertEqual((entry.is_dir(), entry.is_dir(follow_symlinks=False), entry.is_symlink()), (True, False, True))
        self.assertEqual(stat.filemode(entry.stat(follow_symlinks=False).st_mode), "lrwxrwxrwx")

    def test_dir_fd_follows_a_renamed_directory(self):
        os.mkdir(old := os.path.join(self.folder, "old"))
        [directory] = self.closing(os.open(old, os.O_RDONLY))
        os.rename(old, new := os.path.join(self.folder, "new"))
        os.mkdir("inner", dir_fd=directory)
        self.assertEqual((os.listdir(new), os.listdir(directory)), (["inner"], ["inner"]))


class Processes(SystemCase):
    def test_pipes_directory_and_environment(self):
        script = 'cat; pwd; echo "$GREETING" >&2; exit 3'
        options = dict(cwd=self.folder, env={**os.environ, "GREETING": "h\udcff"}, capture_output=True)
        result = subprocess.run(["sh", "-c", script], input=bytes(200_000), **options)
        expected = bytes(200_000) + os.fsencode(os.path.realpath(self.folder)) + b"\n"
        self.assertEqual((result.returncode, result.stdout, result.stderr), (3, expected, b"h\xff\n"))

    def test_failure_to_start_names_the_culprit(self):
        missing = os.path.join(self.folder, "missing")
        for command, cwd in (missing, None), ("true", missing):
            with self.assertRaises(FileNotFoundError) as caught:
                subprocess.run([command], cwd=cwd)
            self.assertEqual(caught.exception.filename, missing)
        self.assertRaises(PermissionError, subprocess.run, [self.make("plain")])

    def test_only_passed_descriptors_are_inherited(self):
        passed, other = self.closing(*os.pipe())
        os.set_inheritable(other, True)
        script = "; ".join(f"test -e /proc/$$/fd/{descriptor}; echo $?" for descriptor in (passed, other))
        self.assertEqual(subprocess.check_output(script, shell=True, pass_fds=[passed]), b"0\n1\n")

    def test_timeout_and_signal(self):
        with subprocess.Popen(["sleep", "30"]) as child:
            self.assertRaises(subprocess.TimeoutExpired, child.wait, 0.01)
            child.terminate()
        self.assertEqual(child.returncode, -15)

    @unittest.skipUnless(sys.platform == "linux" and os.geteuid() == 0, "needs root")
    def test_a_child_runs_as_another_user(self):
        before = os.getresuid(), os.getresgid(), os.getgroups()
        output = subprocess.check_output("id -u; id -G", shell=True, user=4001, group=4002, extra_groups=[4003], cwd="/")
        self.assertEqual(output, b"4001\n4002 4003\n")
        self.assertEqual((os.getresuid(), os.getresgid(), os.getgroups()), before)

    def test_spawn_and_wait(self):
        self.assertEqual(os.spawnlp(os.P_WAIT, "sh", "sh", "-c", "exit 5"), 5)
        child = os.spawnv(os.P_NOWAIT, os.path.join(self.folder, "missing"), ["missing"])
        self.assertEqual(os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT).si_status, 127)
        self.assertEqual(os.wait4(child, 0)[:2], (child, 127 << 8))

    def test_a_closed_standard_input_is_reused(self):
        code = "import gc, os; os.close(0); gc.collect(); os.cpu_count(); print(os.open(os.devnull, os.O_RDONLY))"
        self.assertEqual(subprocess.check_output([sys.executable, "-c", code]), b"0\n")

    def test_an_environment_that_is_not_utf8_passes_through(self):
        code = "import os; os.putenv('B', '\\udcfd'); print(ascii(os.environ['A\\udcff']), flush=True); os.execvp('env', ['env'])"
        lines = subprocess.check_output([sys.executable, "-c", code], env={**os.environ, "A\udcff": "\udcfe"}).splitlines()
        self.assertLessEqual({b"'\\udcfe'", b"A\xff=\xfe", b"B=\xfd"}, set(lines))

    def test_system(self):
        self.assertEqual(os.waitstatus_to_exitcode(os.system("exit 7")), 7)

    def test_popen(self):
        pipe = os.popen("echo hello; exit 2")
        self.assertEqual((pipe.read(), pipe.close()), ("hello\n", 2 << 8))


class Descriptors(SystemCase):
    def test_select_and_poll(self):
        import select

        reader, writer = self.closing(*os.pipe())
        self.assertEqual(select.select([reader], [writer], [], 0), ([], [writer], []))
        os.write(writer, b"x")
        poller = select.poll()
        poller.register(reader, select.POLLIN)
        self.assertEqual(poller.poll(), [(reader, select.POLLIN)])

    def test_locks(self):
        import fcntl

        with open(self.make("a")) as first, open(first.name) as second:
            fcntl.flock(first, fcntl.LOCK_EX)
            self.assertRaises(BlockingIOError, fcntl.flock, second, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def test_a_terminal(self):
        import termios
        import tty

        near, far = self.closing(*os.openpty())
        termios.tcsetwinsize(far, (30, 100))
        tty.setraw(far)
        self.assertEqual(os.get_terminal_size(far), (100, 30))
        self.assertEqual(termios.tcgetattr(far)[tty.LFLAG] & termios.ECHO, 0)
        with open(far, "w", closefd=False) as file:
            file.write("line\n")
            self.assertEqual((file.line_buffering, os.read(near, 9)), (True, b"line\n"))

    def test_accounts(self):
        import grp
        import pwd

        self.assertEqual((pwd.getpwuid(0).pw_name, grp.getgrnam("root").gr_gid), ("root", 0))
        self.assertRaises(KeyError, pwd.getpwnam, "no such user")
