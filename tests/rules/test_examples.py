import pytest

import barriergraph as bg
from tests.helpers import messages, study


@pytest.mark.parametrize("rule", bg.list_rules(), ids=lambda rule: rule.name)
def test_each_rule_fails_its_failing_example_and_passes_the_other(rule):
    assert messages(
        study(rule.fails, case="all" if "verification," in rule.fails else "base"), rule.name
    )
    assert not messages(
        study(rule.passes, case="all" if "verification," in rule.passes else "base"), rule.name
    )


def test_codes_are_unique():
    codes = [rule.code for rule in bg.list_rules()]
    assert len(codes) == len(set(codes))
