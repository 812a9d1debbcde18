"""Broken and ambiguous input: what is rejected, what stops the reading, and what the message says."""

import gzip
import zipfile
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from moortwin.core.clock import HOUR, parse_time, to_datetime
from moortwin.core.errors import InputError
from moortwin.ingest.files.options import DEFAULT_START
from tests.support.recordings import T0, asset_of, read, site_of

AB = {"a": "N", "b": "N"}


def with_row(row):
    return f"time,a,b\n0,1,2\n1,1,2\n{row}\n3,1,2\n4,1,2\n"


@pytest.mark.parametrize("cell", ["oops", "#DIV/0!", "inf", "1e999", "1.2.3", "12 34", "*****", '5" x', "1\x002"])
def test_a_broken_cell_costs_one_sample(cell, save):
    path = save(with_row(f"2,{cell},7"))
    result = read(AB, path)
    assert_array_equal(result.values, [[1, 1, np.nan, 1, 1], [2, 2, 7, 2, 2]])
    assert [(reject.source, reject.samples) for reject in result.rejects] == [(f"{path}, line 4", 1)]
    assert "column 'a'" in result.rejects[0].reason and result.said("1 of its 10 values")


@pytest.mark.parametrize("cell", ["", " ", "NaN", '"NAN"', "n/a", "NULL", "#N/A", "-", "-9999", "-9999.0", "Bad"])
def test_a_missing_value_is_not_a_sample(cell, save):
    result = read(AB, save(with_row(f"2,{cell},7")), missing=("-9999", "bad"))
    assert_array_equal(result.values[0], [1, 1, np.nan, 1, 1])
    assert not result.rejects


@pytest.mark.parametrize("row", ["2,13", "2,1,5,2", "2,1,22,1,2", "soon,1,2", ",1,2", "1e308,1,2", '2,"1,2'])
@pytest.mark.filterwarnings("error")
def test_a_broken_row_is_rejected_whole(row, save):
    path = save(with_row(row))
    result = read(AB, path)
    assert result.seconds == [0, 1, 3, 4]
    assert [(reject.source, reject.samples) for reject in result.rejects] == [(f"{path}, line 4", 2)]


def test_stray_quotes_swallow_no_rows(save):
    result = read(AB, save('time,a,b,note\n0,1,2,\n1,1,2,"x\n2,1,2,\n3,1,2,y"\n4,1,2,\n'))
    assert result.seconds == [0, 1, 2, 3, 4]


def test_many_rejects_are_summed_but_all_counted(save):
    result = read(AB, save("time,a,b\n" + "".join(f"{i},{'ERR' if i % 2 else 1},2\n" for i in range(1000))))
    assert result.rejected == 500 and len(result.rejects) < 30 and result.said("500 of its 2,000")


def test_line_numbers_hold_across_chunks(save, small_chunks):
    rows = [f"{i},{'x' if i == 2500 else 1},2\r\n" + "\r\n" * (i == 7) for i in range(3000)]
    path = save(("title\r\ntime,a,b\r\n" + "".join(rows)).encode("utf-16"))
    assert [reject.source for reject in read(AB, path).rejects] == [f"{path}, line 2504"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time,a,b\n", "no values"),
        ("time,a,b\n0,,\n", "no values"),
        ("Title\ntime,Load,Tilt\n(s),(N),(deg)\n0,1,2\n", r"Its columns are time, Load, Tilt\. The site's .* a, b"),
        ("time;Load;Tilt\n0,5;1,5;2\n", "Its columns are time, Load, Tilt"),
        ("#YY MM DD hh WVHT DPD\n#yr mo dy hr m sec\n2012 01 01 00 1.5 7.1\n", "columns are YY, MM, DD, hh, WVHT, DPD"),
        ("0,1,2\n1,1,2\n", "--columns"),
        ("a,b\n1,2\n", "--time-column.*--interval"),
        ("time,a,b\n0,1 kN,2 kN\n1,1 kN,2 kN\n", "line 2: '1 kN' in column 'a'.*Most of the file"),
        ("time,a,b\n36:24.9,1,2\n36:25.0,1,2\n", "line 2: '36:24.9' is not a time"),
        ("time,a,b\n0,1,5,2,5\n1,1,5,2,5\n", "5 values under 3 titles.*decimal commas"),
        ("time  a  b  c\n0     2  3\n", "3 values under 4 titles"),
        ("time,a,time,b\n0,1,0.5,2\n", "columns 1 and 3 are both 'time'"),
        ("time [samples],a,b\n0,1,2\n", "'samples'.*--time-unit"),
        ("time,a,a\n0,1,2\n", "columns 2 and 3"),
        ("time,a [m],b\n0,1,2\n", "'m', which does not convert to the N"),
        ("time,a [tons],b\n0,1,2\n", "--site-units"),
        ("time,a,b\n0,1,2\ntime,b,a\n1,2,1\n", "line 3: a second header"),
        ("time,a,b\ns,N,N\n0,1,2\ntime,a,b\ns,kN,kN\n1,2,1\n2,2,1\n", "line 5: a second header"),
        ("time,a,b\n03/04/2026 10:00,1,2\n", "line 2: .*03/04/2026.*--date-order"),
        ("time,a,b\n26-01-05 10:00,1,2\n", "--date-order"),
        ("time;a;b\n0;1,234;2\n", "'1,234'.*--decimal"),
        ("time;a;b\n0.5;1,234;2\n", "'1,234'.*--decimal"),
        ("date,time,a\n2026-01-25,36000,1\n", "'date' holds dates.*--time-column"),
        ("time;a;b\n0;1.234;2\n", "'1.234'.*--decimal"),
        ("time,a,b\n46047.41667,1,2\n46047.45833,1,2\n", "--time-unit"),
        (gzip.compress(with_row("2,1,2").encode(), mtime=0)[:-9], "damaged or cut short"),
        (gzip.compress(b"PK\x03\x04\x14\x00\x00\x00\x08\x00" + bytes(range(256)), mtime=0), "not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as xlsx"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"PAR1\x15 and no more", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (b"$GPHDT,218.83,T*05\n", "NMEA log of GPHDT.*nmea: "),
    ],
)
def test_a_refusal_names_the_file_the_cause_and_the_mend(content, message, save):
    path = save(content)
    with pytest.raises(InputError, match=message) as refusal:
        read(AB, path)
    assert str(refusal.value).startswith(str(path)) and "\n" not in str(refusal.value)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        read(AB, tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read(AB, tmp_path)


@pytest.mark.parametrize(
    "options", [{"timezone": "Europe/Olso"}, {"encoding": "hex"}, {"interval": 0.0}, {"time_column": "when"}]
)
def test_a_wrong_option_is_named(options, save):
    with pytest.raises(InputError, match="--" + next(iter(options)).replace("_", "-")):
        read(AB, save(with_row("2,1,2")), **options)


def test_limits(save, tmp_path):
    def wide(columns):
        return save("time,a" + "".join(f",c{i}" for i in range(columns - 2)) + "\n0" + ",1" * (columns - 1) + "\n")

    assert read(AB, wide(10_000)).values[0, 0] == 1
    with pytest.raises(InputError, match="10,001 columns"):
        read(AB, wide(10_001))
    with pytest.raises(InputError, match="longer than 1,048,576 bytes"):
        read(AB, save(with_row("1" * 2**20 + "1")))
    with pytest.raises(InputError, match="over 500 times its size"):
        read(AB, save(gzip.compress(b"time,a,b\n" + (b"#" * 100_000 + b"\n") * 400)))
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 40_000_000)
    with pytest.raises(InputError, match="over 500 times its size"):
        read(AB, tmp_path / "big.xlsx")


@pytest.mark.parametrize(
    ("text", "order", "day"),
    [("03/04/2026", "dmy", "2026-04-03"), ("03/04/2026", "mdy", "2026-03-04"), ("26-01-05", "ymd", "2026-01-05")],
)
def test_date_order_option(text, order, day, save):
    assert read(AB, save(f"time,a\n{text},1\n"), date_order=order).time[0] == parse_time(day)


def test_a_date_far_down_the_file_settles_the_order(save, small_chunks):
    rows = [f"03/{4 + hour // 24:02}/2026 {hour % 24}:{minute:02},1\n" for hour in range(240) for minute in (0, 30)]
    result = read(AB, save("time,a\n" + "".join(rows)))
    assert_array_equal(result.time, parse_time("2026-03-04") + np.arange(480) * HOUR // 2)


@pytest.mark.parametrize(("mark", "value"), [("comma", 1.234), ("point", 1234)])
def test_decimal_option(mark, value, save):
    assert read(AB, save("time;a\n0;1,234\n"), decimal=mark).values[0, 0] == value


def test_a_decimal_mark_that_first_shows_far_down_the_file(save, small_chunks):
    rows = "".join(f"{i};{'7' if i < 2000 else '1.234' if i % 2 else '2,5'}\n" for i in range(2002))
    assert read(AB, save("time;a\n" + rows)).values[0, -3:].tolist() == [7, 2.5, 1234]


def test_one_column_with_decimal_commas(save):
    assert read(AB, save("a\n1,5\n2\n3\n"), interval=1).values[0].tolist() == [1.5, 2, 3]


def test_each_column_has_its_own_decimal_mark(save):
    assert read(AB, save("time;a\n0,5;1,234\n")).values[0, 0] == 1.234
    assert read(AB, save("time;a;b\n0;1.234;1,234\n1;0.5;0,5\n")).values.tolist() == [[1.234, 0.5], [1.234, 0.5]]


def test_the_unit_in_the_file_is_used_with_a_notice(save):
    result = read({"a": "N", "b": "kN", "c": "m/s"}, save("time,a [kN],b (t),c [kn]\n0,2,1,1\n"))
    assert_allclose(result.values[:, 0], [2000, 9806.65, 1852 / 3600])
    assert result.said("a in kN, not N")


def test_scale_offset_states_and_bearings_apply(save):
    channels = {
        "load": {"unit": "kN", "scale": 500, "offset": 10},
        "phase": {"unit": "1", "states": {"Lowering": 0, "driving": 1}},
        "wind": {"unit": "deg", "direction": "to"},
    }
    asset = asset_of(channels, weather={"wind_direction": "wind"})
    result = read(asset, save("time,load [mV/V],phase,wind\n0,2,lowering,270\n1,2, DRIVING,0\n2,2,1,90\n"))
    assert_allclose(result.values, [[1010e3] * 3, [0, 1, 1], np.radians([90, 180, 270])])


def test_similar_names_are_kept_apart(save):
    result = read({"T1_1": "N", "T11": "N", "x": "N", "X": "N"}, save("time,X,t11,x_min,x\n0,1,2,3,4\n"))
    assert_array_equal(result.values[:, 0], [np.nan, 2, 4, 1])
    assert result.said("no column for T1_1")


def test_a_title_guarded_against_spreadsheets(save):
    assert read({"+x": "N"}, save("time,'+x [N]\n0,1\n")).values[0, 0] == 1


def test_a_name_that_assets_share_needs_the_asset(save):
    site = site_of(asset_of({"T": "N"}, "north"), asset_of({"T": "N", "U": "N"}, "south"))
    result = read(site, save("time,south/T [kN],north/T,U\n0,1,2,3\n"))
    assert {asset: blocks[0].values.tolist() for asset, blocks in result.blocks.items()} == {
        "north": [[2]],
        "south": [[1000], [3]],
    }
    with pytest.raises(InputError, match=r"north/T or south/T.*--asset"):
        read(site, save("time,T\n0,1\n"))
    assert list(read(site, save("time,T\n0,1\n"), asset="south").blocks) == ["south"]


def test_assets_share_a_weather_column(save):
    site = site_of(*(asset_of({"Hs": "m"}, name, weather={"wave_height": "Hs"}) for name in "xy"))
    assert list(read(site, save("time,Hs\n0,1\n")).blocks) == ["x", "y"]


def test_titles_and_times_from_options(save):
    result = read(AB, save("1,2\noops\n5,6\n7,8\n"), columns=("b", "a [kN]"), interval=0.5, start=T0)
    assert result.time[0] == T0 and result.seconds == [0, 1, 1.5]
    assert result.values.tolist() == [[2000, 6000, 8000], [1, 5, 7]]


@pytest.mark.parametrize(
    ("title", "options", "seconds"),
    [
        ("time", {}, 2),
        ("time [ms]", {}, 0.002),
        ("time_min", {}, 120),
        ("time (hours since 2000-01-02)", {}, 26 * 3600),
        ("t", {"time_unit": "h"}, 7200),
        ("tick", {"time_column": "Tick"}, 2),
    ],
)
def test_plain_numbers_count_from_the_start(title, options, seconds, save):
    assert read(AB, save(f"a,{title}\n1,2\n"), **options).time[0] == DEFAULT_START + round(seconds * 1e9)


def test_unix_time_ignores_the_start(save):
    assert read(AB, save("time,a\n1769335200,1\n"), start=0).time[0] == T0
    assert read(AB, save("time,a\n20260125100000,1\n"), start=0).time[0] == T0


def test_times_of_day_pass_midnight(save):
    result = read(AB, save("time,a\n23:59:59,1\n00:00:00.5,1\n"), start=T0, timezone="+01:00")
    assert result.time[0] == parse_time("2026-01-25T22:59:59") and result.seconds == [0, 1.5]


@pytest.mark.parametrize("step", [HOUR, HOUR // 6, HOUR // 1800])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_hour_that_comes_twice(step, direction, save, small_chunks):
    """Expected times are from zoneinfo."""
    times = parse_time("2026-10-24T23:00") + np.arange(0, 4 * HOUR, step)
    rows = [f"{to_datetime(time).astimezone(ZoneInfo('Europe/Oslo')):%F %T},1\n" for time in times[::direction]]
    assert_array_equal(read(AB, save("time,a\n" + "".join(rows)), timezone="Europe/Oslo").time, times)


def test_a_time_that_daylight_saving_skips_is_rejected(save):
    rows = "".join(f"2026-03-29 0{hour}:30,1\n" for hour in (1, 2, 3))
    result = read(AB, save("time,a\n" + rows), timezone="Europe/Oslo")
    assert result.seconds == [0, 3600] and result.rejected == 1


def test_times_without_a_zone_get_a_notice(save):
    assert read(AB, save("time,a,b\n2026-01-25 10:00:00,1,2\n")).said("read as UTC")
    assert not read(AB, save("time,a,b\n2026-01-25T10:00:00Z,1,2\n")).notices
