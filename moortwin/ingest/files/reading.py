"""Reading several recordings as one."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from moortwin.core.blocks import Block, Reject
from moortwin.core.clock import DAY, NEVER, YEAR, iso, nanoseconds
from moortwin.core.errors import InputError
from moortwin.ingest.conversion import Conversion
from moortwin.ingest.files.formats import open_recording
from moortwin.ingest.files.merging import Feed, merge
from moortwin.ingest.files.names import Names, Target
from moortwin.ingest.files.options import DEFAULT_START, FileOptions, Notice
from moortwin.ingest.files.ordering import in_order, runs_backwards
from moortwin.ingest.files.review import reviewed
from moortwin.ingest.files.rows import Recording, Rows, Stream
from moortwin.ingest.files.source import Source
from moortwin.ingest.files.table import listed
from moortwin.ingest.files.zones import parse_zone
from moortwin.site.schema import Site

_ALIKE_NOTICES = 3  # files for which one and the same notice is given


def read_files(
    site: Site,
    paths: Sequence[Path | str],
    options: FileOptions = FileOptions(),  # noqa: B008 - immutable
    notice: Notice = lambda text: None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Generator[tuple[str, Block | Reject], None, None]:
    """Each asset's id with its blocks, merged by time across the files, and with whatever could not be read.

    Every file is opened, and its header checked, before the first block. `progress` is called with 0 to 1.
    """
    if options.timezone is not None:
        parse_zone(options.timezone)
    assets = site.assets if options.asset is None else [site.asset(options.asset)]
    names = Names(assets)
    notice = _sparing(notice)
    with ExitStack() as stack:
        sources = [_source(path, stack) for path in paths]
        recordings = []
        for source in sources:
            with _os_errors(source.name):
                recordings.append(open_recording(source, names, options, notice))
        _report_absent(recordings, names, notice)
        sizes = [max(source.path.stat().st_size, 1) for source in sources]
        done, total = np.zeros(len(sources)), sum(sizes)

        def advance(index: int, fraction: float) -> None:
            done[index] = max(done[index], fraction * sizes[index])
            progress(min(float(done.sum()) / total, 1.0))

        conversions = {asset.id: Conversion(asset) for asset in assets}
        feeds = []
        with _os_errors("a recording, or the temporary folder"):
            starts = [_start(recording) if len(recordings) > 1 else NEVER for recording in recordings]
            _report_starts(recordings, starts, options, notice)
            for index, (recording, start) in enumerate(zip(recordings, starts, strict=True)):
                for offset, targets, stream in _by_clock(recording, partial(advance, index), notice):
                    feeds.append(Feed(start - offset, targets, stream, conversions))
            yield from merge(feeds)
    progress(1.0)


def _source(path: Path | str, stack: ExitStack) -> Source:
    source = Source(str(path), Path(path))
    with _os_errors(source.name):
        if source.path.is_dir():
            raise source.error(f"this is a folder; name the files in it, as in {source.path / '*.csv'}")
        if source.path.is_file():
            return source
        # A pipe can be read only once, so it is copied.
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "recording"
        if source.path.is_char_device():
            raise source.error("this is a device; record it to a file first")
        with source.path.open("rb") as pipe, copy.open("wb") as file:
            shutil.copyfileobj(pipe, file)
    return replace(source, path=copy)


@contextmanager
def _os_errors(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None


def _by_clock(
    recording: Recording, progress: Callable[[float], None], notice: Notice
) -> Iterator[tuple[int, list[Target], Stream]]:
    """A stream in UTC for each `clock_offset` among the channels. Each reads the file anew, to spare memory."""
    offsets = np.array([nanoseconds(t.settings.clock_offset) for t in recording.targets])

    def shifted(stream: Stream, offset: int, with_rejects: bool) -> Stream:
        for item in stream:
            if isinstance(item, Rows):
                yield Rows(item.time - offset, item.values[offsets == offset], item.lines)
            elif with_rejects:
                yield item

    for count, offset in enumerate(dict.fromkeys(offsets.tolist())):
        stream = in_order(recording, recording.read(progress))
        if count == 0:
            stream = reviewed(recording, stream, notice)
        targets = list(compress(recording.targets, offsets == offset))
        yield offset, targets, shifted(stream, offset, count == 0) if offsets.any() else stream


def _start(recording: Recording) -> int:
    """The earliest time in the first rows, or in all of them if the file runs newest first."""
    earliest, backwards = [], False
    for item in recording.read(lambda fraction: None):
        if isinstance(item, Rows):
            earliest.append(int(item.time.min()))
            backwards = backwards or runs_backwards(item.time)
            if not backwards and len(item) > 1:
                break
    return min(earliest, default=NEVER)


def _report_starts(recordings: list[Recording], starts: list[int], options: FileOptions, notice: Notice) -> None:
    """Files of plain seconds all count from one start, which is seldom meant if they are mixed or consecutive."""
    first: dict[tuple[int, str], str] = {}
    for recording, start in zip(recordings, starts, strict=True):
        name = recording.source.name
        if options.start is None and abs(start - DEFAULT_START) < DAY and max(starts) > DEFAULT_START + YEAR:
            notice(f"{name}: its times count from {iso(DEFAULT_START)}, long before the other files (--start)")
        for target in recording.targets:
            if (rival := first.setdefault((start, target.qualified), name)) != name and start != NEVER:
                notice(f"{name}: it starts when {rival} does, with the same channels; what overlaps is counted once")


def _report_absent(recordings: list[Recording], names: Names, notice: Notice) -> None:
    fed = {target.qualified for recording in recordings for target in recording.targets}
    for asset in {target.asset.id: target.asset for target in names.targets}.values():
        for receiver in asset.georeference.receivers if asset.georeference else ():
            if f"{asset.id}/{receiver.latitude}" in fed:
                fed |= {f"{asset.id}/{receiver.x}", f"{asset.id}/{receiver.y}"}
    several = len({target.asset.id for target in names.targets}) > 1
    absent = [t.qualified if several else t.channel for t in names.targets if t.qualified not in fed]
    if absent and recordings:
        files = recordings[0].source.name if len(recordings) == 1 else f"the {len(recordings)} files"
        notice(f"{files}: no column for {listed(absent)}")


def _sparing(notice: Notice) -> Notice:
    """Says nothing twice, and not the same thing about each of a thousand files."""
    said: set[str] = set()
    alike: Counter[str] = Counter()

    def say(text: str) -> None:
        if text not in said:
            said.add(text)
            matter = text.partition(": ")[2]
            alike[matter] += 1
            if alike[matter] <= _ALIKE_NOTICES:
                notice(text)
            elif alike[matter] == _ALIKE_NOTICES + 1:
                notice(f"more files: {matter}")

    return say
