"""The checks of a pile installation frame."""

import math

from moortwin.site.pile_frame import PileFrame
from moortwin.streams.check import Design
from moortwin.streams.checks.pile_frame.base import PhasedCheck
from moortwin.streams.checks.pile_frame.campaign import Campaign
from moortwin.streams.checks.pile_frame.levelling import TILT, Levelling
from moortwin.streams.checks.pile_frame.permit import Permit
from moortwin.streams.checks.pile_frame.piles import Piles
from moortwin.streams.checks.pile_frame.record import AsBuilt
from moortwin.streams.checks.pile_frame.settlement import Settlement
from moortwin.streams.checks.pile_frame.shim_loads import ShimLoads
from moortwin.streams.checks.pile_frame.shims import ShimForce
from moortwin.streams.checks.pile_frame.stroke import CORRECTION, Stroke
from moortwin.streams.checks.pile_frame.weather import WeatherLimit
from moortwin.streams.views import Shape


def build(asset: PileFrame) -> Design:
    campaign = Campaign(asset)
    progress, weather = campaign.progress, asset.weather
    checks: list[PhasedCheck] = []
    tilt_limit = None
    if asset.inclinometer:
        levelling = Levelling(asset, progress, campaign.sensors.tolerance)
        tilt_limit = levelling.limit
        checks += [levelling, Stroke(asset, progress, tilt_limit), Settlement(asset, progress)]
    checks.append(Piles(asset, progress))
    if weather.wave_height or weather.current_speed:
        checks.append(WeatherLimit(asset, progress))
    if _modelled(asset):
        checks.append(ShimForce(asset, progress))
    if any(each.shim_load for each in asset.sensors):
        checks.append(ShimLoads(asset, progress, _modelled(asset)))
    checks += [Permit(asset, progress), AsBuilt(asset, progress)]

    corners = tuple((x, y) for x, y in asset.positions.tolist())
    plan = [Shape("outline", corners, "frame", TILT if tilt_limit else None, tilt_limit)]
    plan += [
        Shape("point", (corner,), sleeve, CORRECTION if tilt_limit else None)
        for sleeve, corner in zip(asset.sleeve_ids, corners, strict=True)
    ]
    return Design([campaign, *checks], plan, _unmonitored(asset, tilt_limit.alarm if tilt_limit else None))


def _modelled(asset: PileFrame) -> bool:
    depth = asset.water_depth or any(location.water_depth for location in asset.locations)
    return bool(depth and asset.weather.wave_height and asset.weather.peak_period)


def _unmonitored(asset: PileFrame, tilt_alarm: float | None) -> list[str]:
    weather, sensors = asset.weather, asset.sensors
    no_target = [each.id for each in asset.locations if asset.location(each.id).stick_up is None]
    no_depth = [each.id for each in asset.locations if asset.location(each.id).water_depth is None]
    unsensed = not all(each.pile_inclinometer for each in sensors)
    gaps = (
        (not asset.inclinometer, "Levelling: there is no 'inclinometer'"),
        (
            len(asset.inclinometer) == 1,
            "Inclinometer faults: one cannot be compared; list two or more under 'inclinometer'",
        ),
        (not asset.strokes_measured, "Stroke left: give every sleeve a 'stroke' channel under 'sleeves'"),
        (
            math.isnan(asset.deflection),
            "Inclination of piles without a sensor: give 'sleeve.deflection' for this spacing",
        ),
        (
            unsensed and (tilt_alarm or 0) > asset.levelling_budget,
            "Inclination of piles without a sensor: it can pass its tolerance below 'limits.tilt.alarm'; lower that",
        ),
        (
            not all(each.depth_channel for each in sensors),
            "Pile top elevation: give every sleeve a 'penetration' or 'top_elevation' channel",
        ),
        (
            no_target or (asset.stick_up is None and not asset.locations),
            f"Pile spacing and top elevation at {', '.join(no_target) or 'every location'}: give 'stick_up'",
        ),
        (
            not (weather.wave_height and weather.peak_period),
            "Sea state: bind 'weather.wave_height' and 'weather.peak_period'",
        ),
        (not weather.current_speed, "Current: bind 'weather.current_speed'"),
        (
            no_depth or not _modelled(asset),
            f"Shim forces and stability at {', '.join(no_depth) or 'every location'}: "
            "they need 'water_depth' and waves",
        ),
    )
    return [text for lacking, text in gaps if lacking]
