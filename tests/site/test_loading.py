import math

import pytest

from moortwin.core.errors import InputError
from moortwin.site import units
from moortwin.site.loading import load_site, parse_site
from moortwin.site.units import to_si
from tests.support.needs import shared

SITE = """\
name: Test
assets:
  - id: pif
    kind: pile_frame
    footprint: {shape: square, spacing: 24 m}
    channels:
      incl_x: {unit: deg}
      incl_y: {unit: deg}
    inclinometer: {roll: incl_x, pitch: incl_y}
    limits:
      tilt: {warning: 0.10 deg, alarm: 0.16 deg}
"""


@pytest.mark.parametrize("name", ["oc4_semi", "pile_frame"])
def test_the_published_examples_load_as_written(name):
    assert len(load_site(shared(f"examples/{name}.yaml")).assets) == 1


@pytest.mark.parametrize(
    ("old", "new", "line", "says"),
    [
        ("footprint", "footprnt", 5, "did you mean 'footprint'"),
        ("24 m", "24", 5, "needs its unit"),
        ("24 m", "24 kN", 5, "does not convert to m"),
        ("24 m", "24 metrs", 5, "not a known unit"),
        ("spacing: 24 m", "spacing: '24,5 m'", 5, "decimal point"),
        ("24 m", "24 m**9**9**9", 5, "not a known unit"),
        ("pile_frame", "pileframe", 4, "did you mean 'pile_frame'"),
        ("pitch: incl_y", "pitch: incl_z", 9, "unknown channel 'incl_z'"),
        ("incl_y: {unit: deg}", "incl_y: {unit: '%'}", 9, "does not convert to deg"),
        ("incl_y: {unit: deg}", "incl_x: {unit: deg}", 8, "given twice"),
        ("incl_y: {unit: deg}", "incl_y: {}", 8, "'unit' is missing"),
        ("0.10 deg", "0.2 deg", 11, "swap them"),
        ("id: pif", "id: a/b", 3, "MQTT topic"),
        ("id: pif", "id: no", 3, "put it in quotes"),
        ("    limits:", "\tlimits:", 10, "indent with spaces"),
        ("name: Test", "format: 2\nname: Test", 1, "upgrade"),
        ("name: Test", "name: &a [*a]", 1, "aliases expand"),
        ("name: Test", "name: " + "[" * 100, 1, "nested"),
        ("name: Test", "name: !!python/object/apply:os.getcwd []", 1, "constructor"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_gives_the_line_and_the_mend(old, new, line, says):
    with pytest.raises(InputError) as error:
        parse_site(SITE.replace(old, new), "site.yaml")
    assert str(error.value).startswith(f"site.yaml, line {line}: ")
    assert says in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    (tmp_path / "site.yaml").write_bytes(SITE.replace("Test", "Bjørn").replace("\n", "\r\n").encode(encoding))
    assert load_site(tmp_path / "site.yaml").name == "Bjørn"


def test_the_version_follows_the_settings_and_not_their_spelling():
    def version(text):
        return parse_site(text).assets[0].version

    assert (
        version(SITE) == version("# a comment\n" + SITE.replace("24 m", "2400 cm")) != version(SITE.replace("24", "25"))
    )


@pytest.mark.parametrize(
    ("text", "unit", "si"),
    [  # by the units' definitions
        ("180 deg", "rad", math.pi),
        ("5 %", "1", 0.05),
        ("1 tf", "N", 9806.65),
        ("3.6 kn", "m/s", 1.852),
        ("1 year", "s", 365.25 * 86400),
        ("2 kNm", "N*m", 2000),
        ("10 degC", "K", 283.15),
        ("30min", "s", 1800),
    ],
)
def test_units(text, unit, si):
    assert to_si(text, unit) == pytest.approx(si, rel=1e-12)


def test_the_usual_units_are_pints_to_the_last_bit():
    assert {name: units._from_pint(name) for name in units._USUAL} == units._USUAL
