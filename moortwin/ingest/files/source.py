"""From a path to whole lines of UTF-8: compression, encodings and line ends are settled here and nowhere else."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from moortwin.core.errors import InputError

HEAD = 1 << 18  # bytes of the first read, which decides the encoding
CHUNK = 1 << 23  # bytes of each later read
MAX_LINE = 1 << 20
MAX_EXPANSION = 500  # recordings compress 3 to 50 times; deflate cannot exceed 1,032
FREE_EXPANSION = 1 << 25  # bytes that any file may unpack to

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1257 cp850 mac-roman cp932 gbk cp949 big5".split()  # noqa: SIM905
_UNIT_SIGN = re.compile(r"(?<!\w)[°µμ℃]")
_CONTROL = re.compile(rb"\x00+|[\x01-\x08\x0e-\x19]")  # a power cut leaves one long run of zeros in a good file


@dataclass(frozen=True, slots=True)
class Source:
    """A file that can be read more than once. `name` is how the user spelled it."""

    name: str
    path: Path

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {message}")

    def signature(self) -> bytes:
        """The first bytes as they are stored."""
        with self.path.open("rb") as file:
            return file.read(8)

    def check_expansion(self, unpacked: int, packed: int) -> None:
        if unpacked > max(FREE_EXPANSION, MAX_EXPANSION * packed):
            raise self.error(f"it unpacks to over {MAX_EXPANSION} times its size; unpack it first if that is right")

    def contents(self) -> Iterator[tuple[bytes, float]]:
        """The unpacked bytes in pieces, each with the fraction of the file that has been read."""
        size, unpacked = self.path.stat().st_size, 0
        with self.path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if self.signature().startswith(b"\x1f\x8b") else file
            try:
                while data := stream.read(HEAD if not unpacked else _to_line_end(file) if stream is file else CHUNK):
                    unpacked += len(data)
                    self.check_expansion(unpacked, file.tell())
                    yield data, file.tell() / max(size, file.tell())
            except (EOFError, zlib.error, gzip.BadGzipFile):
                raise self.error("the gzip data is damaged or cut short; copy the file again") from None


@dataclass(frozen=True, slots=True)
class Text:
    source: Source
    encoding: str

    @classmethod
    def open(cls, source: Source, encoding: str | None, names: Iterable[str]) -> "Text":
        """`names` are the words expected in the file. They tell legacy code pages apart."""
        head = next(source.contents(), (b"", 1.0))[0]
        if encoding and codecs.lookup(encoding).name in ("utf-16", "utf-32"):  # which Python reads only with a mark
            encoding = codecs.lookup(encoding).name + ("-be" if head[:1] == b"\0" else "-le")
        encoding = _marked_encoding(head) or encoding or _unmarked_encoding(head, names)
        start = head[:2048].decode(encoding, "replace").encode(errors="replace")
        if len(_CONTROL.findall(start)) > 4 + len(start) // 50:
            raise source.error("this is not text, xlsx, Parquet or OpenFAST output; export the recording as CSV")
        return cls(source, encoding)

    def chunks(self) -> Iterator[tuple[bytes, float]]:
        """Whole lines, each ended by LF, and the fraction of the file that has been read."""
        decoder = codecs.getincrementaldecoder(self.encoding)("replace")
        rest = b""
        for data, done in self.source.contents():
            if self.encoding != "utf-8" or not data.isascii() or decoder.getstate()[0]:
                # Byte-order marks also turn up inside files that were joined end to end.
                data = decoder.decode(data).replace("\ufeff", "").encode(errors="replace")
            self._check_line_lengths(data, len(rest))
            end = data.rfind(b"\n") + 1
            end += data[end:].rstrip(b"\r").rfind(b"\r") + 1  # a last CR may yet be followed by LF
            if end:
                yield _unix_lines(b"".join((rest, memoryview(data)[:end])) if rest else data[:end]), done
                rest = b""
            rest += data[end:]
        if rest.strip(b"\r\x1a"):
            yield rest.rstrip(b"\r\x1a") + b"\n", 1.0

    def head(self, lines: int) -> list[str]:
        found: list[bytes] = []
        for chunk, _ in self.chunks():
            found += chunk.split(b"\n", lines)[:-1]
            if len(found) >= lines or sum(map(len, found)) > MAX_LINE:
                break
        return [line.decode(errors="replace") for line in found[:lines]]

    def _check_line_lengths(self, data: bytes, carried: int) -> None:
        start = -carried
        while len(data) - start > MAX_LINE:
            window = max(start, 0), max(start + MAX_LINE + 1, 0)
            start = max(data.rfind(b"\n", *window), data.rfind(b"\r", *window)) + 1
            if not start:
                raise self.source.error(f"a line is longer than {MAX_LINE:,} bytes; a recording has one row to a line")


def _to_line_end(file: BinaryIO) -> int:
    """A size near CHUNK at which the next read ends with a line, so that nothing need be copied to join the pieces."""
    start = file.tell()
    file.seek(start + CHUNK)
    rest = len(file.readline(HEAD))
    file.seek(start)
    return CHUNK + rest


def _unix_lines(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    data = data.replace(b"\r\n", b"\n")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data  # CR CR LF is one line end


def _marked_encoding(head: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)


def _unmarked_encoding(head: bytes, names: Iterable[str]) -> str:
    """Numbers read the same in every code page, so the right one is whichever spells the channels and their units."""
    even, odd = head[:200:2], head[1:200:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    if head.isascii():
        return "utf-8"
    wanted = [name.casefold() for name in names if not name.isascii()]

    def fit(encoding: str) -> int:
        text = head.decode(encoding, "replace").casefold()
        return 2 * sum(name in text for name in wanted) + bool(_UNIT_SIGN.search(text))

    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return max([_CODE_PAGES[0], "utf-8", *_CODE_PAGES[1:]], key=fit)
    return "utf-8"
