"""The analyses that go beyond one worksheet's verdicts."""

from ui.dashboard import widgets
from ui.dashboard.views import compare, money, people, trees, workshop


def page() -> None:
    widgets.sections(
        {
            "Plan": money.plan,
            "Cost-benefit": money.cost_benefit,
            "Value at risk": money.value_at_risk,
            "Trees": trees.page,
            "Risk to people": people.page,
            "Workshop": workshop.page,
            "Compare": compare.page,
        }
    )
