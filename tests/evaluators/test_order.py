"""A study remembers its verdicts, so no analysis may change what the next one finds."""

import barriergraph as bg


def test_no_analysis_changes_the_answer_of_another():
    def company():
        return bg.read(bg.example_path("company"), as_of=bg.EXAMPLE_DATE)

    analyses = [
        "exact",
        "shared",
        "event_trees",
        "management",
        "cba",
        "plan",
        "interlocks",
        "risk",
        "check",
    ]
    used = company()
    for name in analyses:
        getattr(used, name)()
    for name in analyses:
        assert getattr(used, name)() == getattr(company(), name)(), name
