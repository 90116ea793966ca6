import pytest
from msgspec.structs import replace

import barriergraph as bg
from rules.engine.rule import RULES
from tests.helpers import messages, study


@pytest.mark.parametrize("rule", bg.list_rules(), ids=lambda rule: rule.name)
def test_each_rule_fails_its_failing_example_and_passes_the_other(rule):
    case = "all" if "verification," in rule.fails or "Manned," in rule.fails else "base"
    assert messages(study(rule.fails, case=case), rule.name)
    assert not messages(study(rule.passes, case=case), rule.name)


def test_codes_are_unique():
    codes = [rule.code for rule in bg.list_rules()]
    assert len(codes) == len(set(codes))


def test_rules_that_are_skipped_for_want_of_a_subject_would_find_nothing(monkeypatch):
    studies = [study(rule.fails, case="all") for rule in bg.list_rules()]
    studies += [
        bg.read(bg.example_path(name), as_of=bg.EXAMPLE_DATE, case="all")
        for name in bg.example_names()
    ]
    usual = [each.check().findings for each in studies]
    for name, rule in list(RULES.items()):
        monkeypatch.setitem(RULES, name, replace(rule, about=None))
    assert [each.check().findings for each in studies] == usual
