"""What comes in, what changed, and what goes out."""

from ui.dashboard import widgets
from ui.dashboard.views import data, history, reports


def page() -> None:
    widgets.sections({"Import": data.page, "History": history.page, "Reports": reports.page})
