"""What needs no store: reading files, and two calculations."""

from typing import Unpack

from barriergraph.study import Settings, Study
from evaluators.money import costs, results
from evaluators.people.results import QraResult
from evaluators.workers import Workers
from ingest.files import File
from ingest.options import ReadOptions
from ingest.read import open_files
from ingest.source import Files
from ingest.surveying import Survey, surveys
from kb.collector import paused_collector
from kb.settle import settle
from rules.policy.settings import Policy, load_policy


@paused_collector()
def read(
    *files: File,
    options: ReadOptions | None = None,
    workers: Workers | None = None,
    **settings: Unpack[Settings],
) -> Study:
    """A study of files and folders, with no store.

    With `workers`, each site's scenarios are read only when an analysis comes to it, and a fault in
    them is raised then.
    """
    opened = open_files(files, options or ReadOptions())
    if workers:
        return Study(Files(opened), workers=workers, **settings)
    reading = opened.read()
    return Study(settle(reading.imported), accounts=reading.accounts, **settings)


def survey(*files: File, options: ReadOptions | None = None) -> list[Survey]:
    """How each sheet of these files would be read. Correct a mapping, and pass it in the options."""
    return surveys(files, options or ReadOptions())


def geojson(result: QraResult) -> dict[str, object]:
    """The contours as a GeoJSON feature collection."""
    from evaluators.people import contours

    return contours.geojson(result)


def quick_cba(
    accident_cost: float,
    without: float,
    with_it: float,
    years: float,
    cost: float,
    *,
    factor: float | None = None,
    discount_rate: float | None = None,
    policy: Policy | str | None = None,
) -> results.Weighing:
    """From the five figures alone. The factor defaults to that for minor risk."""
    rules = load_policy(policy)
    rate = rules.cost_benefit.discount_rate if discount_rate is None else discount_rate
    factor = rules.cost_benefit.disproportion["minor"] if factor is None else factor
    return costs.quick(rules, accident_cost, without, with_it, years, cost, factor, rate)
