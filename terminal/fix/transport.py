"""A socket with bounded buffers for reading and writing."""

import asyncio
from contextlib import suppress
from typing import cast

BUFFER_BYTES = 256 * 1024
FLUSH_S = 2


class Transport(asyncio.Protocol):
    def __init__(self) -> None:
        self._transport: asyncio.Transport | None = None
        self._received = bytearray()
        self._woken = asyncio.Event()
        self._lost = asyncio.Event()
        self.writable = True
        self.hung_up = False  # Nothing more will come, though the client may still be reading.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(BUFFER_BYTES)

    def data_received(self, data: bytes) -> None:
        self._received += data
        if len(self._received) >= BUFFER_BYTES and self._transport:
            self._transport.pause_reading()
        self.wake()

    def eof_received(self) -> bool:
        self.hung_up = True
        self.wake()
        # TLS has no half-closed state in asyncio.
        return self._transport is not None and self._transport.get_extra_info("sslcontext") is None

    def connection_lost(self, error: Exception | None) -> None:
        self.hung_up = self.writable = True
        self._lost.set()
        self.wake()

    def pause_writing(self) -> None:
        self.writable = False

    def resume_writing(self) -> None:
        self.writable = True
        self.wake()

    @property
    def is_lost(self) -> bool:
        return self._lost.is_set()

    @property
    def has_input(self) -> bool:
        return bool(self._received)

    def wake(self) -> None:
        self._woken.set()

    async def wait(self, longest_s: float) -> None:
        """Waits until `wake` is called, or for `longest_s`."""
        with suppress(TimeoutError):
            async with asyncio.timeout(longest_s):
                await self._woken.wait()
        self._woken.clear()

    def read(self, most_bytes: int) -> bytes:
        data = bytes(self._received[:most_bytes])
        del self._received[:most_bytes]
        if len(self._received) < BUFFER_BYTES and self._transport and not self.hung_up:
            self._transport.resume_reading()
        return data

    def write(self, data: bytes) -> None:
        if data and self._transport and not self._transport.is_closing():
            self._transport.write(data)

    async def close(self) -> None:
        """Closes the socket, after a short wait for buffered output to be sent."""
        if self._transport is None or self.is_lost:
            return
        self._transport.close()
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(FLUSH_S):
                    await self._lost.wait()
        finally:
            if not self.is_lost:
                self._transport.abort()
