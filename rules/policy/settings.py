"""The figures and switches that a company may set. Their defaults are in presets/default.toml."""

import tomllib
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from kb.errors import InputError
from kb.names import tag_key
from kb.schema.barriers import BARRIER_TYPES
from rules.policy.management import Management
from rules.policy.sections import Amount, Positive, Probability, Section, Share

PRESETS = Path(__file__).parent / "presets"
_WHOLE = ("likelihoods", "loop")  # a table of the user's own replaces these, and is not merged in


class Severity(Section, frozen=True):
    code: str
    meaning: str = ""
    loss: Amount | None = None
    target: Positive | None = None


class Warn(Section, frozen=True):
    pfd_above: Probability
    demands_per_year_above: Positive
    operator_minutes_below: Amount
    conditions_below: Probability


class Bands(Section, frozen=True):
    minor: Positive
    significant: Positive


class Trees(Section, frozen=True):
    megabytes: Annotated[float, Meta(gt=0, le=150_000)]


class Sil(Section, frozen=True):
    beta: Probability = 0.1
    repair_hours: Positive = 72.0
    mission_years: Positive = 25.0


class Workshop(Section, frozen=True):
    dissent: Probability
    confidence: Annotated[float, Meta(ge=0.5, lt=1)]
    evidence_days: Annotated[int, Meta(ge=1, le=10_000)]


class CostBenefit(Section, frozen=True):
    years: Annotated[float, Meta(gt=0, le=1000)]
    discount_rate: Share
    close_call: Share
    solver_seconds: Positive
    disproportion: dict[
        Literal["insignificant", "minor", "significant", "intolerable"],
        Annotated[float, Meta(ge=1, le=1e6)],
    ]


class Societal(Section, frozen=True):
    name: str
    deaths: Annotated[int, Meta(ge=1, le=100)]
    frequency: Positive
    slope: Annotated[float, Meta(gt=0, le=5)] | None = None


class People(Section, frozen=True):
    workers: Positive
    public: Positive
    broadly_acceptable: Positive
    levels: Annotated[tuple[Positive, ...], Meta(min_length=1, max_length=6)]
    societal: tuple[Societal, ...]
    day_share: Share
    toxic_indoors: Share
    receptor_height: Amount
    tnt_efficiency: Probability


class Policy(Section, frozen=True):
    name: str
    extends: Literal["default", "strict"]
    reject_unverified: bool
    targets_per: Literal["scenario", "consequence"]
    credit_conditions: bool
    no_credit_types: tuple[str, ...]
    test_grace: Amount
    bpcs_cause_floor: Amount
    most_bpcs_layers: Annotated[int, Meta(ge=1)]
    currency: str
    silenced: tuple[str, ...]
    floors: dict[str, Probability]
    warn: Warn
    bands: Bands
    likelihoods: Annotated[dict[str, Positive], Meta(min_length=1)]
    severities: tuple[Severity, ...]
    management: Management
    trees: Trees
    cost_benefit: CostBenefit
    workshop: Workshop
    people: People
    severities_confirmed: bool = False
    warn_only_kinds: tuple[str, ...] = ()
    sil: Sil = Sil()
    waiver_months: Positive = 12.0
    void_unguarded_waivers: bool = False
    confirm_remarks: bool = False

    def __post_init__(self) -> None:
        if unknown := {*self.floors, *self.no_credit_types} - BARRIER_TYPES.keys():
            raise ValueError(
                f"{', '.join(sorted(unknown))} is no barrier type ({', '.join(BARRIER_TYPES)})"
            )
        if not 1 <= self.bands.minor <= self.bands.significant:
            raise ValueError("bands must rise: 1 <= minor <= significant")
        if len({tag_key(each.code) for each in self.severities}) < len(self.severities):
            raise ValueError("two severities have the same code")


def preset_text(name: str = "default") -> str:
    return (PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def load_policy(source: str | PathLike[str] | Policy | None = None) -> Policy:
    """A preset by name ("default" or "strict"), or a TOML file laid over one."""
    if isinstance(source, Policy):
        return source
    name = str(source or "default")
    try:
        text = preset_text(name) if name in ("default", "strict") else _read(Path(name))
        own = tomllib.loads(text)
        settings = tomllib.loads(preset_text()) | {"severities_confirmed": "severities" in own}
        if own.get("extends") == "strict":
            settings = _overlaid(settings, tomllib.loads(preset_text("strict")))
        return msgspec.convert(
            _overlaid(settings | {"name": Path(name).name}, own), Policy, str_keys=True
        )
    except OSError as error:
        raise InputError(
            f'Policy {name}: {error.strerror}. The presets are "default" and "strict".'
        ) from None
    except (tomllib.TOMLDecodeError, UnicodeError, msgspec.ValidationError) as error:
        raise InputError(f"Policy {name}: {str(error).replace('`$.', '`')}.") from None


def assumed_scale(policy: Policy) -> tuple[Severity, ...]:
    """The policy's severities, if they are still our defaults and nobody has confirmed them."""
    targets = [(each.code, each.target) for each in policy.severities]
    return policy.severities if not policy.severities_confirmed and targets == _our_scale() else ()


@cache
def _our_scale() -> list[tuple[str, float]]:
    return [(each["code"], each["target"]) for each in tomllib.loads(preset_text())["severities"]]


def _read(path: Path) -> str:
    data = path.read_bytes()
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def _overlaid(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = under | over
    for key, value in over.items():
        if isinstance(value, dict) and isinstance(under.get(key), dict) and key not in _WHOLE:
            merged[key] = _overlaid(under[key], value)
    return merged
