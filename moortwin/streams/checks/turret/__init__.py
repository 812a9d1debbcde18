"""The checks of a vessel that turns about its mooring."""

from moortwin.site.turret import Turret
from moortwin.streams.check import Design
from moortwin.streams.checks.fatigue import FatigueCheck
from moortwin.streams.checks.moored.strength import StrengthCheck
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.checks.turret.fishtailing import FishtailingCheck
from moortwin.streams.checks.turret.heading import HeadingCheck
from moortwin.streams.checks.turret.limits import TurretLimitsCheck
from moortwin.streams.checks.turret.sectors import SectorFatigueCheck
from moortwin.streams.checks.turret.weather import ELEMENTS, DesignWeatherCheck, watched


def extend(
    design: Design, turret: Turret, sensors: TensionCheck, strength: StrengthCheck, fatigue: FatigueCheck | None
) -> None:
    """Add the checks of the asset's `turret` section, after those of its lines."""
    asset, checks, notes = sensors.layout.asset, design.checks, design.unmonitored
    checks.append(TurretLimitsCheck(sensors, strength, turret))
    if not (asset.water_depth and asset.bodies[0].motion):
        notes.append("turret: no offset limit; add 'water_depth', and the body's 'motion'")
    if bare := [line.id for line in asset.lines if not turret.capacity_of(line.id)]:
        notes.append(f"{', '.join(bare)}: no anchor limit; add the turret's 'anchor_capacity'")

    if names := watched(asset, turret):
        checks.append(DesignWeatherCheck(asset, turret))
    if rest := [name for name in ELEMENTS if name not in names]:
        notes.append(f"vessel: no design limit on {', '.join(rest)}; give each in 'design_weather' and 'weather'")

    if turret.heading is None:
        notes.append("vessel: no fishtailing, expected heading or fatigue by heading; bind the turret's 'heading'")
        return
    checks.append(FishtailingCheck(asset, turret))
    if turret.hull is None:
        notes.append("vessel: no expected heading; add the turret's 'hull'")
    elif missing := [key for key in turret.hull.needs(asset.weather) if not getattr(asset.weather, key)]:
        notes.append(f"vessel: no expected heading; bind {', '.join(missing)} under 'weather'")
    else:
        checks.append(HeadingCheck(asset, turret, turret.hull))
        if left := [key for key in ("current", "wave_drift") if getattr(turret.hull, key) is None]:
            notes.append(f"vessel: the expected heading leaves out loads; add {' and '.join(left)} to 'hull'")
    if fatigue and (asset.weather.wave_direction or asset.weather.wind_direction):
        checks.append(SectorFatigueCheck(asset, turret, fatigue))
    else:
        notes.append("vessel: no fatigue by heading; it needs fatigue curves, and the wave or wind direction")
