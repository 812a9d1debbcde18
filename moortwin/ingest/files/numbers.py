"""Numbers as people and spreadsheets write them."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np
import polars as pl

from moortwin.core.arrays import Bools, Floats
from moortwin.ingest.files.options import FileOptions
from moortwin.ingest.files.table import Table, quoted

_MISSING = ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "---", "mm", "\u2013", "\u2014"]
_SIGNS = dict(zip("０１２３４５６７８９．，＋－\u2212\u2013\u00a0\u202f\u2009'’", "0123456789.,+---     ", strict=True))
_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}


def _grouped(mark: str) -> str:
    """Matches a number whose thousands are set apart, where `mark` is the decimal mark."""
    return rf"^[-+]?[1-9][0-9]{{0,2}}(?:[{_OTHER[mark]} ][0-9]{{3}})+(?:[{mark}][0-9]*)?$"


def _tidy(text: pl.Series) -> pl.Series:
    text = text.str.replace_many(_SIGNS).str.strip_chars().str.to_lowercase()
    return text.str.replace(r"^\(([0-9.,\s]+)\)$", "-$1").str.replace(r"^([0-9.,\s]+)-$", "-$1")


def _shown_mark(text: pl.Series) -> str | None:
    """The decimal mark of most cells that can be read in only one way. 1,234 can be read in two."""
    text = _tidy(text)
    votes = {}
    for mark, other in _OTHER.items():
        decimal = text.str.contains(rf"^[-+]?[0-9]*[{mark}][0-9]+(?:[ed][-+]?[0-9]+)?$")
        either = text.str.contains(rf"^[-+]?[1-9][0-9]{{0,2}}[{other}{mark}][0-9]{{3}}$")
        grouped = text.str.contains(_grouped(mark)) & text.str.contains("[.,]")
        votes[mark] = ((decimal | grouped) & ~either).sum()
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


class Numbers:
    """Reads the numeric columns of one table. Each column's own numbers decide its decimal mark, else its file's."""

    def __init__(self, table: Table, options: FileOptions, columns: Iterable[int], time: Collection[int]) -> None:
        self._table = table
        self._missing = [*_MISSING, *(text.strip().lower() for text in options.missing)]
        stated = pl.Series([text.replace(",", ".") for text in options.missing], dtype=pl.String)
        self._missing_numbers = stated.cast(pl.Float64, strict=False).drop_nulls().to_list()
        sample = table.header.sample
        cells = [cell for row in sample for cell in row]
        # Software often writes the time in its own way, so that column says less about the others.
        self._time_mark = _shown_mark(pl.Series([row[index] for row in sample for index in time], dtype=pl.String))
        values = [cell for row in sample for index, cell in enumerate(row) if index not in time]
        self._file_mark = _shown_mark(pl.Series(values, dtype=pl.String))
        commas = any("," in cell for cell in cells)
        self.marks: dict[int, str | None] = {}
        for index in columns:
            if options.decimal:
                self.marks[index] = _MARKS[options.decimal]
            elif not commas:
                self.marks[index] = self._file_mark or (table.decimal if any("." in cell for cell in cells) else None)
            else:
                shown = _shown_mark(pl.Series([row[index] for row in sample], dtype=pl.String))
                self.marks[index] = shown or self._file_mark

    def read(self, index: int, column: pl.Series, states: Mapping[str, float] = {}) -> tuple[Floats, Bools | None]:
        """The values, NaN where missing or unreadable, and which are unreadable (None if none is).

        `states` gives the number that a text stands for.
        """
        unreadable = None
        if states and not column.dtype.is_numeric():
            text = column.cast(pl.String).str.strip_chars().str.to_lowercase()
            column = text.replace({name.lower(): f"{number:.17e}" for name, number in states.items()})
        if column.dtype == pl.Float64:
            values = column.to_numpy()
        elif column.dtype.is_numeric() or column.dtype in (pl.Boolean, pl.Null):
            values = column.cast(pl.Float64).to_numpy()
        else:
            values, unreadable = self._from_text(index, column.cast(pl.String))
        for number in (*self._missing_numbers, *filter(None, [self._table.missing.get(index)])):
            values = np.where(values == number, np.nan, values)
        return values, unreadable

    def _from_text(self, index: int, text: pl.Series) -> tuple[Floats, Bools | None]:
        text = text.str.strip_chars()
        mark = self.marks.get(index) or self._settle_mark(index, text)
        quick = text
        if mark == ",":
            quick = text.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
        values = quick.cast(pl.Float64, strict=False)
        if values.null_count() == text.null_count():
            return values.to_numpy(), None
        odd = (values.is_null() & text.is_not_null()).arg_true()
        cells = _tidy(text.gather(odd))
        read = _unusual(cells, mark)
        unreadable = np.zeros(len(text), bool)
        unreadable[odd.to_numpy()] = (read.is_null() & ~cells.is_in(self._missing)).to_numpy()
        return values.scatter(odd, read).to_numpy(), unreadable if unreadable.any() else None

    def _settle_mark(self, index: int, text: pl.Series) -> str:
        """For a column that has shown only whole numbers so far, or numbers such as 1,234."""
        if not text.str.contains("[.,]").any():
            return "."
        mark = _shown_mark(text) or self._file_mark
        doubtful = text.filter(_tidy(text).str.contains(r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"))
        if mark is None and len(doubtful):
            mark = self._time_mark or self._table.decimal
            if mark is None or doubtful.str.contains(_OTHER[mark], literal=True).any():
                raise self._table.source.error(
                    f"{quoted(doubtful[0])} in column {quoted(self._table.header.titles[index])} may have a decimal "
                    "mark or a thousands separator; say which mark is the decimal one with --decimal point or "
                    "--decimal comma"
                )
        self.marks[index] = mark
        return mark or "."


def _unusual(cells: pl.Series, mark: str) -> pl.Series:
    """Thousands separators, Fortran's D exponent, true and false, and the other mark where it cannot mean thousands."""
    ungrouped = cells.str.replace_all(f"[{_OTHER[mark]} ]", "").zip_with(cells.str.contains(_grouped(mark)), cells)
    text = ungrouped.str.replace(",", ".", literal=True).str.replace(r"^([-+0-9.]+)d([-+]?[0-9]+)$", "${1}e$2")
    return text.replace({"true": "1", "false": "0"}).cast(pl.Float64, strict=False)
