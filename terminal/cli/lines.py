"""Read lines as they arrive, in batches of whatever is there, with bounded memory."""

import codecs
from collections.abc import Iterator
from io import BufferedIOBase

from terminal.floor.fields import MAX_LINE_BYTES

CHUNK_BYTES = 256 * 1024
FIRST_CHUNK_BYTES = 64 * 1024
"""Chunks grow with the file, since large commits are quicker but the first events should come soon."""


def _chunks(stream: BufferedIOBase) -> Iterator[bytes]:
    """Gives UTF-8 with no byte-order mark. UTF-16, which PowerShell writes, is known by its mark and converted."""
    chunk = stream.read1(FIRST_CHUNK_BYTES)
    while 0 < len(chunk) < 3 and chunk[0] >= 0xEF and (more := stream.read1(FIRST_CHUNK_BYTES)):
        chunk += more
    is_utf16 = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    utf16 = codecs.getincrementaldecoder("utf-16")("surrogatepass") if is_utf16 else None
    first, so_far = True, 0
    while chunk:
        # Half a character stays broken, so that its line is refused and not misread.
        yield (
            utf16.decode(chunk).encode(errors="surrogatepass") if utf16 else chunk.removeprefix(codecs.BOM_UTF8 * first)
        )
        so_far += len(chunk)
        chunk, first = stream.read1(min(CHUNK_BYTES, max(FIRST_CHUNK_BYTES, so_far // 4))), False


def batches_of_lines(stream: BufferedIOBase) -> Iterator[list[bytes]]:
    """A line over the limit is cut just past it, which is enough to have it refused."""
    partial = b""
    for chunk in _chunks(stream):
        *whole, rest = chunk.split(b"\n")
        if whole:
            whole[0], partial = partial + whole[0], b""
            yield whole
        if len(partial) <= MAX_LINE_BYTES:
            partial += rest
    if partial:
        yield [partial]
