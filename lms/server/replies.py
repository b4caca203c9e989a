"""The rest of a long reply, held so that no working thread waits for the client to read it."""

import asyncio
import threading
from collections.abc import Iterable, Iterator

from django.http import FileResponse

from lms.server.spool import Spool

BLOCK_BYTES = 64 * 1024
IN_MEMORY_BYTES = 256 * 1024


def in_blocks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Joins small chunks. Only the last block is shorter than BLOCK_BYTES, and it may be empty."""
    block = bytearray()
    for chunk in chunks:
        block += chunk
        if len(block) >= BLOCK_BYTES:
            yield bytes(block)
            block.clear()
    yield bytes(block)


class Download:
    """A file needs no database, so it is read at the client's pace by threads that do nothing else."""

    def __init__(self, response: FileResponse, blocks: Iterator[bytes]) -> None:
        self.response, self.blocks = response, blocks

    async def read(self) -> bytes:
        return await asyncio.to_thread(next, self.blocks, b"")

    async def close(self) -> None:
        await asyncio.to_thread(self.response.close)


class Backlog:
    """Any other stream may query the database, so its working thread runs it to the end, however far behind the
    client is. What the client has yet to read waits here: a little in memory, and the rest on disk.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.loop, self.spool = loop, Spool()
        #: A block, or its place in the spool. An empty block is the end.
        self.waiting: asyncio.Queue[bytes | range] = asyncio.Queue()
        self.lock = threading.Lock()
        self.in_memory, self.closed = 0, False

    def fill(self, blocks: Iterator[bytes]) -> None:
        """Runs on the working thread."""
        try:
            for block in filter(None, blocks):
                with self.lock:
                    if self.closed:
                        return
                    self.loop.call_soon_threadsafe(self.waiting.put_nowait, self._keep(block))
        except BaseException:
            self._discard()
            raise
        finally:
            self.loop.call_soon_threadsafe(self.waiting.put_nowait, b"")

    async def read(self) -> bytes:
        entry = await self.waiting.get()
        with self.lock:
            if self.closed:
                raise ConnectionAbortedError
            if isinstance(entry, range):
                return self.spool.read(entry.start, len(entry))
            self.in_memory -= len(entry)
            return entry

    async def close(self) -> None:
        self._discard()

    def _discard(self) -> None:
        with self.lock:
            self.closed = True
            self.spool.close()

    def _keep(self, block: bytes) -> bytes | range:
        if self.in_memory < IN_MEMORY_BYTES:
            self.in_memory += len(block)
            return block
        self.spool.append(block)
        return range(self.spool.size - len(block), self.spool.size)
