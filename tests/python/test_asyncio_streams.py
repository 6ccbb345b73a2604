"""asyncio on real descriptors: streams, subprocesses and signals."""

import asyncio
import os
import signal
import sys
import tempfile
import unittest

PIPE = asyncio.subprocess.PIPE


async def shout(reader, writer):
    while piece := await reader.read(5000):
        writer.write(piece.upper())
    writer.close()


@unittest.skipUnless(sys.platform == "linux", "needs Linux")
class Streams(unittest.IsolatedAsyncioTestCase):
    async def asyncSetUp(self):
        asyncio.get_running_loop().set_debug(False)

    async def converse(self, connection):
        reader, writer = await connection
        writer.write(b"line\nfour" + b"x" * 300_000)
        writer.write_eof()
        heard = await reader.readline(), await reader.readexactly(4), await reader.read()
        self.assertEqual(heard, (b"LINE\n", b"FOUR", b"X" * 300_000))
        writer.close()
        await writer.wait_closed()

    async def test_tcp_with_several_clients(self):
        async with await asyncio.start_server(shout, "127.0.0.1", 0) as server, asyncio.TaskGroup() as group:
            for _ in range(3):
                group.create_task(self.converse(asyncio.open_connection(*server.sockets[0].getsockname())))

    async def test_unix(self):
        path = self.enterContext(tempfile.TemporaryDirectory()) + "/socket"
        async with await asyncio.start_unix_server(shout, path):
            await self.converse(asyncio.open_unix_connection(path))

    async def test_subprocess(self):
        child = await asyncio.create_subprocess_shell("cat; exit 4", stdin=PIPE, stdout=PIPE)
        self.assertEqual((await child.communicate(bytes(200_000)), child.returncode), ((bytes(200_000), None), 4))

    async def test_timeout_and_kill(self):
        child = await asyncio.create_subprocess_exec("sleep", "60")
        with self.assertRaises(TimeoutError):
            await asyncio.wait_for(child.wait(), 0.01)
        child.kill()
        self.assertEqual(await child.wait(), -signal.SIGKILL)

    async def test_signal_handler(self):
        arrived = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(signal.SIGUSR2, arrived.set)
        await (await asyncio.create_subprocess_shell(f"kill -USR2 {os.getpid()}")).wait()
        self.assertTrue(await asyncio.wait_for(arrived.wait(), 60))
