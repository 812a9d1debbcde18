"""The `moored` kind: bodies held by lines."""

from moortwin.site.moored.asset import Moored
from moortwin.site.moored.layout import Layout
from moortwin.site.moored.parts import Line, LineSegment, LineType

__all__ = ["Layout", "Line", "LineSegment", "LineType", "Moored"]
