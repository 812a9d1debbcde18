"""Where a body's fairleads are. A point p of the body lies at position + Rz(yaw)·Ry(pitch)·Rx(roll)·p."""

import math

import numpy as np

from moortwin.core.arrays import Floats, Ints, inner, kernel
from moortwin.models.elementary import sines_and_cosines

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
JUMP = 1.0  # m, beyond what TOP_SPEED explains
TOP_SPEED = 3.0  # m/s


@inner
def rotations(pose: Floats) -> tuple[Floats, Floats]:
    """The sines and the cosines of roll, pitch and yaw, each (3, samples), from one body's (6, samples)."""
    sines, cosines = np.empty((3, pose.shape[1])), np.empty((3, pose.shape[1]))
    for axis in range(3):
        sines_and_cosines(pose[3 + axis], sines[axis], cosines[axis])
    return sines, cosines


@kernel
def fairlead_offsets(pose: Floats, bodies: Ints, fairleads: Floats, anchors: Floats) -> Floats:
    """From each anchor to its fairlead: x, y, height and span, as (4, lines, samples).

    `pose` is (bodies, 6, samples) in the order of MOTIONS; `bodies` gives each line's body. Anchors are measured
    from the point where that body's origin lies at rest.
    """
    out = np.empty((4, len(bodies), pose.shape[2]))
    for body in range(pose.shape[0]):
        sin, cos = rotations(pose[body])
        for i in range(len(bodies)):
            if bodies[i] != body:
                continue
            fairlead = fairleads[i, 0], fairleads[i, 1], fairleads[i, 2]
            for j in range(pose.shape[2]):
                x, y, z = fairlead
                y, z = cos[0, j] * y - sin[0, j] * z, sin[0, j] * y + cos[0, j] * z
                x, z = cos[1, j] * x + sin[1, j] * z, cos[1, j] * z - sin[1, j] * x
                x, y = cos[2, j] * x - sin[2, j] * y, sin[2, j] * x + cos[2, j] * y
                out[0, i, j], out[1, i, j], out[2, i, j] = x, y, z
            for axis in range(3):
                anchor = anchors[i, axis]
                for j in range(pose.shape[2]):
                    out[axis, i, j] = out[axis, i, j] + pose[body, axis, j] - anchor
            for j in range(pose.shape[2]):
                out[3, i, j] = math.sqrt(out[0, i, j] ** 2 + out[1, i, j] ** 2)
    return out


@kernel
def jumps(time: Ints, position: Floats, last: Floats, last_time: Ints) -> list[tuple[int, int]]:
    """(column, row) wherever a position moves further than a moored body can: a new satellite fix, not a motion."""
    found = []
    for i in range(position.shape[0]):
        for j in range(position.shape[1]):
            if not np.isnan(position[i, j]):
                if abs(position[i, j] - last[i]) > JUMP + TOP_SPEED * (time[j] - last_time[i]) * 1e-9:
                    found.append((j, i))
                last[i], last_time[i] = position[i, j], time[j]
    return found
