import pytest
from pydantic import ValidationError

from moortwin.core.clock import parse_time
from moortwin.site.asset import Asset
from moortwin.site.fatigue import FatigueSpec
from moortwin.site.loading import explain
from tests.support.fatigue import damage_on


def asset(unit="MPa", **spot):
    hotspot = {"id": "weld", "channel": "gauge", "fatigue": {"curve": "D"}} | spot
    fields = {"id": "a", "kind": "moored", "channels": {"gauge": {"unit": unit}}, "installed": "2020-05-01"}
    return Asset.model_validate(fields | {"hotspots": [hotspot]})


def curve(**fields):
    return FatigueSpec.model_validate({"curve": {"name": "own"} | fields}).curve.resolve()


def test_a_knee_gives_the_second_intercept():
    """Curve D in air: log a = 12.164 and, beyond 1e7 cycles, 15.606."""
    assert curve(m=3, log_a=12.164, m2=5, knee="1e7").log_a2 == pytest.approx(15.606, abs=1e-3)


def test_a_sites_own_mean_stress_curve():
    own = curve(m=10, strength="300 MPa", material_factor=2)
    assert 1 / damage_on(own, 40e6, 50e6) == pytest.approx(((300 - 2 * 50) / (2 * 20)) ** 10)


@pytest.mark.parametrize(
    ("unit", "factor", "expected"),
    [
        ("MPa", None, 1.0),
        ("MPa", 1.4, 1.4),
        ("um/m", None, 210e9),
        ("microstrain", "70 GPa", 70e9),
        ("kN", "0.086 MPa/kN", 86.0),
        ("kNm", "0.0125 MPa/(kN*m)", 12.5),
        ("mm", "2 MPa/mm", 2e9),
    ],
)
def test_stress_per_unit_of_the_channel(unit, factor, expected):
    made = asset(unit, factor=factor)
    assert made.hotspots[0].stress_per_unit(unit) == pytest.approx(expected)
    assert made.installed == parse_time("2020-05-01")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"fatigue": {"curve": "studles_chain"}}, "did you mean 'studless_chain'"),
        ({"fatigue": {"curve": "polyester"}}, "curve in stress"),
        ({"fatigue": {"curve": {"name": "D", "m": 3, "log_a": 12}}}, "built-in"),
        ({"fatigue": {"curve": {"name": "own", "m": 3}}}, "needs 'm' and 'log_a'"),
        ({"fatigue": {"curve": {"name": "own", "m": 3, "log_a": 12, "m2": 5}}}, "one of 'log_a2' and 'knee'"),
        ({"fatigue": {"curve": {"name": "own", "m": 3, "log_a": 6e10}}}, "less than or equal to 60"),
        ({"fatigue": {"curve": "D", "scf": 0}}, "greater than 0"),
        ({"unit": "kN"}, "0.086 MPa/"),
        ({"unit": "kN", "factor": "3 MPa"}, "does not convert"),
        ({"corrosion": "0.1 mm/year"}, "thickness"),
        ({"channel": "gage"}, "did you mean 'gauge'"),
    ],
)
def test_mistakes_name_their_mend(fields, message):
    with pytest.raises(ValidationError) as error:
        asset(**fields)
    assert message in explain(error.value)[1]
