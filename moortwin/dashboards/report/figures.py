"""How the report holds a headline figure against its limits."""

from moortwin.core.arrays import Floats
from moortwin.dashboards.figures import Figure, badness, bounds, severity
from moortwin.dashboards.report.parts import Level
from moortwin.dashboards.report.wording import NO_VALUE, measure
from moortwin.streams.views import Panel

LEVELS = {"warning": Level.REVIEW, "alarm": Level.ACTION}


class JudgedFigure(Figure):
    """Its methods take and give published values."""

    @property
    def bounds(self) -> dict[str, float]:
        return bounds(self.limit, self.quantity)

    @property
    def limit_text(self) -> str:
        sign = {"above": "", "below": "≥\xa0", "either": "±"}[self.limit.side]
        texts = {name: sign + measure(bound, self.quantity) for name, bound in self.bounds.items()}
        return " / ".join(texts.get(name, NO_VALUE) for name in LEVELS) + ("" if self.limit.always else ", at times")

    def badness(self, values: Floats) -> Floats:
        return badness(values, self.limit)

    def level(self, value: float) -> Level:
        passed = severity(value / self.quantity.scale, self.limit)
        return LEVELS[passed] if passed else Level.WITHIN


def figures_of(panels: list[Panel]) -> list[JudgedFigure]:
    bounded = [panel for panel in panels if panel.limit and {panel.limit.warning, panel.limit.alarm} != {None}]
    return JudgedFigure.all_in(bounded)
