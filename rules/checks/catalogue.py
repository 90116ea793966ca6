"""The rules as an engineer reads them, each with an example that fails and one that passes."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, get_args

from msgspec import Struct

from rules.engine.rule import RULES, Level, Rule, Stage, find_rule

_WITH = {"cause": "floor", "combination": "independence"}  # stages that are listed as one
EFFECTS = {
    "no credit": "The layer earns no credit.",
    "unverified": "The layer is credited for now; the strict policy rejects it.",
    "floor": "The figure is raised.",
    "independence": "The layer earns no credit.",
    "question": "The scenario is not shown to meet its target, unless it does so at worst too.",
}


class RuleInfo(Struct, frozen=True):
    """An example is one or more CSV tables, with a blank line between them."""

    code: str
    name: str
    severity: Level
    effect: str
    reason: str
    remedy: str
    fails: str
    passes: str


@cache
def _examples() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("examples.toml").read_text(encoding="utf-8"))


def _info(rule: Rule) -> RuleInfo:
    example = _examples()[rule.name]
    wrong, right = example["mend"]
    fails = example["fails"].strip()
    effect = EFFECTS.get(_WITH.get(rule.stage, rule.stage), "The figure is left alone.")
    passes = fails.replace(wrong, right)
    return RuleInfo(
        rule.code, rule.name, rule.severity, effect, rule.reason, rule.remedy, fails, passes
    )


def list_rules(name: str | None = None) -> list[RuleInfo]:
    """Every rule, those that decide credit first, or the one with this code or name."""
    stages = list(get_args(Stage))
    rules = [find_rule(name)] if name else RULES.values()
    return [
        _info(rule)
        for rule in sorted(rules, key=lambda r: (stages.index(_WITH.get(r.stage, r.stage)), r.code))
    ]
