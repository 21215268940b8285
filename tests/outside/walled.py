"""Runs a server in a network of its own, which only one inherited socket leads into.

unshare --net --map-root-user python walled.py SOCKET_FD PORT COMMAND...
"""

import asyncio
import fcntl
import socket
import struct
import subprocess
import sys
from contextlib import closing, suppress

SET_FLAGS, UP = 0x8914, 1


async def pour(reader, writer):
    with closing(writer), suppress(OSError):
        while data := await reader.read(65536):
            writer.write(data)
            await writer.drain()


async def forward(reader, writer):
    with closing(writer), suppress(OSError):
        answers, inside = await asyncio.open_connection("127.0.0.1", int(sys.argv[2]))
        await asyncio.gather(pour(reader, inside), pour(answers, writer))


async def main():
    fcntl.ioctl(socket.socket(), SET_FLAGS, struct.pack("16sH22x", b"lo", UP))
    server = subprocess.Popen(sys.argv[3:])
    await asyncio.start_server(forward, sock=socket.socket(fileno=int(sys.argv[1])))
    while server.poll() is None:
        await asyncio.sleep(0.5)


asyncio.run(main())
