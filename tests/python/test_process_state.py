"""What the command inherits and passes on, and signals that meet a blocked write."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import textwrap
import time
import unittest

# Children would spend seconds compiling their imports, to no purpose here.
os.environ.pop("TAIPAN_SPECIALIZE", None)


def command(source):
    return [sys.executable, "-c", textwrap.dedent(source)]


@unittest.skipUnless(sys.platform == "linux", "needs Linux")
class ProcessState(unittest.TestCase):
    def test_a_handler_interrupts_a_blocked_write(self):
        def ring(number, frame):
            raise TimeoutError

        reading, writing = os.pipe()
        self.addCleanup(os.close, reading)
        self.addCleanup(os.close, writing)
        self.addCleanup(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, ring))
        self.addCleanup(signal.setitimer, signal.ITIMER_REAL, 0)
        with self.assertRaises(TimeoutError):
            signal.setitimer(signal.ITIMER_REAL, 0.1, 1)
            while True:
                os.write(writing, b"x" * 100_000)

    def test_an_interrupt_in_a_blocked_write_runs_finally(self):
        source = """
            import os, sys
            try: sys.stdout.write("x" * 10**7)
            finally: os._exit(3)"""
        with subprocess.Popen(command(source), stdout=subprocess.PIPE) as child:
            child.stdout.read(1)
            time.sleep(0.2)
            child.send_signal(signal.SIGINT)
            self.assertEqual(child.wait(), 3)

    def test_sigusr1_ends_the_process(self):
        source = "import os, signal, time; os.kill(os.getpid(), signal.SIGUSR1); time.sleep(5)"
        self.assertEqual(subprocess.run(command(source)).returncode, -signal.SIGUSR1)

    @unittest.skipUnless(shutil.which("bash") and shutil.which("nohup"), "needs bash and nohup")
    def test_nohup(self):
        source = """
            import os, signal
            os.system("kill -HUP $PPID $$; echo survived")
            print(signal.getsignal(signal.SIGHUP).name)"""
        output = subprocess.check_output(["bash", "-c", 'nohup "$@"; true', "bash", *command(source)], input=b"")
        self.assertEqual(output, b"survived\nSIG_IGN\n")

    def test_children_get_inherited_descriptors_and_the_stack_limit(self):
        source = """
            import os, sys
            own = os.open(sys.executable, os.O_RDONLY)
            sys.setrecursionlimit(50_000)
            def down(n): return n and down(n - 1)
            down(40_000)
            os.system("echo passed >&5; ulimit -s; ls /proc/$$/fd")"""
        with tempfile.NamedTemporaryFile() as file:
            script = f'ulimit -Ss 4096; exec "$@" 5>{file.name}'
            output = subprocess.check_output(["sh", "-c", script, "sh", *command(source)], input=b"")
            self.assertEqual((file.read(), output.split()), (b"passed\n", [b"4096", b"0", b"1", b"2", b"5"]))
