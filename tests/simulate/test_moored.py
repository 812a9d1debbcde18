import numpy as np
import pytest

from benchmarks.moorpy_line import MoorPyLine
from moortwin.core.blocks import Block
from moortwin.core.errors import InputError
from moortwin.simulate.moored import Simulator
from moortwin.simulate.run import Stream, faults_of, parse_fault, site_streams
from moortwin.simulate.turret import Vessel
from tests.support.mooring import asset_of, semi, semi_entry, spar_entry
from tests.support.twins import START, Run, example, simulated


def tendons():
    entry = semi_entry()
    entry["line_types"]["chain"] |= {"axial_stiffness": "15000 MN", "breaking_load": "40 MN"}
    for line in entry["lines"]:
        line |= {
            "anchor": [*line["fairlead"][:2], -200],
            "pretension": "8 MN",
            "segments": [{"id": "a", "type": "chain"}],
        }
    return asset_of(entry)


def slack_lines():
    entry = semi_entry()
    for line in entry["lines"]:
        line["segments"][0]["length"] = "1200 m"
    return asset_of(entry)


@pytest.mark.parametrize(
    "asset", [lambda: example("floating-bridge").assets[0], semi, lambda: asset_of(spar_entry()), tendons, slack_lines]
)
def test_any_site_is_healthy_without_faults(asset):
    asset = asset()
    run = Run(asset, simulated(asset, 700, rate=2)).finish()
    assert run.raised() == set()
    assert run.value("L1", "tension") == pytest.approx(asset.hung[0].pretension, rel=0.1)


@pytest.mark.parametrize("fault", [fault for fault in Simulator.FAULTS if fault not in Vessel.FAULTS])
def test_every_fault_shows_and_does_not_depend_on_chunks(fault):
    def stream(faults, chunk):
        return Block.join(list(Stream(semi(), faults, START, rate=1).until(600, chunk))).values

    faults = [parse_fault(f"{fault}@100s")]
    healthy, faulty = stream([], 600), stream(faults, 600)
    assert np.array_equal(faulty, stream(faults, 77))
    assert faulty[:, :100] == pytest.approx(healthy[:, :100])
    assert np.abs(faulty - healthy).max() > 1


def test_after_a_line_lengthens_the_forces_balance_by_moorpy():
    pose = Block.join(list(simulated(semi(), 3000, "drift:L2", rate=1))).values[:, 1000:].mean(axis=1)
    lengths, net = (835.35, 835.35 + 3.19, 835.35), np.zeros(2)
    for line, length in zip(semi().lines, lengths, strict=True):
        way = np.subtract(line.anchor, line.fairlead)[:2] - pose[:2]
        span = np.hypot(*way)
        net += MoorPyLine([(length, 1065.26, 753.6e6)], span, 186).forces(span, 186)[0] * way / span
    assert pose[0] > 1.5
    assert np.hypot(*net) < 3e3


@pytest.mark.parametrize(("fault", "message"), [("drift:L9", "unknown element"), ("drift=-95%", "smaller size")])
def test_an_impossible_fault_is_refused(fault, message):
    with pytest.raises(InputError, match=message):
        list(simulated(semi(), 1, fault))


@pytest.mark.parametrize("fault", ["drift:L1=0%", "creep:L1=0", "dropout:T1=0s"])
def test_a_fault_of_no_size_changes_nothing(fault):
    asset = semi()
    fault = fault.replace("T1", asset.lines[0].tension)
    healthy, faulty = (Block.join(list(simulated(asset, 30, *faults))) for faults in ((), (fault,)))
    np.testing.assert_allclose(faulty.values, healthy.values, rtol=1e-9)


def test_a_turret_s_fault_goes_to_the_asset_that_has_one():
    assets = [semi(), example("turret").assets[0]]
    assert ["fishtailing" in faults_of(asset) for asset in assets] == [False, True]
    assert len(site_streams(assets, ["fishtailing"], START, 1.0, 0)) == 2
