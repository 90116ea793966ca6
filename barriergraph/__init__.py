"""barriergraph's public API. Only what this package exports is promised to keep working.

>>> import barriergraph as bg
>>> study = bg.read(bg.example_path("tank-farm"), as_of=bg.EXAMPLE_DATE)
>>> study.risk().sites[0].name
'North Terminal'
"""

from barriergraph import clashes  # noqa: F401  (first, since it explains why the others fail)
from barriergraph.annotation import Annotated, annotate
from barriergraph.demo import load_example
from barriergraph.drafts import Draft
from barriergraph.editor import Editor
from barriergraph.edits.operations import (
    AddBowtie,
    AddLine,
    AnyOperation,
    ChangeRows,
    MoveBarrier,
    PutBarrier,
    RemoveBarrier,
    RemoveBowtie,
    RemoveLine,
    RenameBowtie,
    RenameLine,
    Retag,
    SetBarrier,
    SetLine,
)
from barriergraph.edits.session import Edits
from barriergraph.edits.sheet import Knot, Line
from barriergraph.exchange import (
    EXAMPLE_DATE,
    ColumnHelp,
    column_headers,
    column_help,
    example_names,
    example_path,
    table_titles,
    template,
    write_example,
    write_files,
)
from barriergraph.functions import geojson, quick_cba, read, survey
from barriergraph.lazy import __getattr__  # noqa: F401  (for `reports`)
from barriergraph.notebook import tables
from barriergraph.salvage import salvage
from barriergraph.since import Move, Since
from barriergraph.store import Store, open_store
from barriergraph.study import Settings, Study
from barriergraph.work import ClosedItem, can_be_waived
from barriergraph.workshop import Workshop
from evaluators.bowtie import (
    Bowtie,
    Degradation,
    DrawnLine,
    Lane,
    LaneBarrier,
    LineBarrier,
    SharedPart,
)
from evaluators.check import CheckResult, Claim, OpenQuestion, RuleCount
from evaluators.depends import Dependency, DependsResult, Thing, Use
from evaluators.diff import DiffResult, RiskChange
from evaluators.dossier import Dossier, Judgement, LayerRecord, LopaSheet, Recommendation
from evaluators.explain import ExplainResult, Explanation, Factor
from evaluators.impact import ImpactResult, Outage, ScenarioImpact
from evaluators.independence import (
    IndependenceResult,
    LikelyShared,
    NearMatch,
    NextStep,
    SiteIndependence,
    Unjoined,
)
from evaluators.management.results import (
    BaseEvent,
    CommonMode,
    Crossing,
    Importance,
    ManagementResult,
    Moment,
    OutcomeManagement,
    PastAudit,
    ProjectionResult,
    ScoreChange,
    Shift,
    SystemSummary,
    Watch,
    WhatIfResult,
)
from evaluators.money.results import (
    ActionCase,
    BridgeStep,
    CbaResult,
    Choice,
    Contribution,
    Effect,
    Exceedance,
    Exposure,
    Figures,
    Interlock,
    InterlockResult,
    Level,
    PlanResult,
    Priced,
    Quantile,
    Restoration,
    Shape,
    Spend,
    VarResult,
    Weighing,
)
from evaluators.network import NetworkLink, NetworkNode, NetworkResult
from evaluators.people.results import (
    Contour,
    Criterion,
    Driver,
    FnPoint,
    Managed,
    PlaceRisk,
    QraResult,
    ReleaseRisk,
    RiskGrid,
    SiteQra,
)
from evaluators.register import BarrierHealth, BypassRow, RegisterResult
from evaluators.risk import (
    ConsequenceTotal,
    MatrixCell,
    Rank,
    RiskResult,
    ScenarioRisk,
    Total,
    ranked,
)
from evaluators.scope import Result
from evaluators.shared import CriticalControl, SharedResult, Tie
from evaluators.sil import SilResult, SubsystemShare, Verification
from evaluators.trees.results import (
    Branch,
    CauseCoverage,
    CutSet,
    DamageStateRisk,
    EventImportance,
    EventTreeResult,
    ExactResult,
    ExactScenario,
    FaultTreeResult,
    SequenceRisk,
    Top,
    Uncertainty,
    chance_of,
)
from evaluators.trend import SiteStanding, TrendResult
from evaluators.workers import Workers
from evaluators.worklist import WorkItem
from evaluators.workshop.compare import Adoption, CompareResult, FlowRow, Gap, Step
from evaluators.workshop.delphi import Estimate, Question, Round, Suggestion, WorkshopResult
from ingest.account import Account, CellCount, ColumnAccount, Skipped
from ingest.export.files import csv_text, plain_workbook
from ingest.files import SUFFIXES
from ingest.mapping import ColumnMapping, RowMapping, SheetMapping
from ingest.mapping_file import load_mappings, mapping_text
from ingest.options import ReadOptions, Upload
from ingest.surveying import Survey, UnknownColumnsError
from kb.change import Difference, FieldChange
from kb.cypher.questions import NamedQuestion, named_question, named_questions
from kb.cypher.results import QueryResult
from kb.edits import Clash, ClashError
from kb.errors import BarriergraphError, InputError, StaleWriteError, StoreError
from kb.graph import Graph
from kb.names import count
from kb.schema.management import DELIVERY_SYSTEMS, PARAMETERS
from kb.stores.history import Revision
from kb.stores.soundness import StoreCheck
from rules.calc.numbers import figure, half_order, sil_words
from rules.checks.catalogue import RuleInfo, list_rules
from rules.engine.findings import Finding
from rules.facts.audits import Disagreement
from rules.facts.library import Generic
from rules.facts.suspicions import MayShare
from rules.policy.settings import Policy, load_policy, preset_text

__all__ = [
    "DELIVERY_SYSTEMS",
    "EXAMPLE_DATE",
    "PARAMETERS",
    "SUFFIXES",
    "Account",
    "ActionCase",
    "AddBowtie",
    "AddLine",
    "Adoption",
    "Annotated",
    "AnyOperation",
    "BarrierHealth",
    "BarriergraphError",
    "BaseEvent",
    "Bowtie",
    "Branch",
    "BridgeStep",
    "BypassRow",
    "CauseCoverage",
    "CbaResult",
    "CellCount",
    "ChangeRows",
    "CheckResult",
    "Choice",
    "Claim",
    "Clash",
    "ClashError",
    "ClosedItem",
    "ColumnAccount",
    "ColumnHelp",
    "ColumnMapping",
    "CommonMode",
    "CompareResult",
    "ConsequenceTotal",
    "Contour",
    "Contribution",
    "Criterion",
    "CriticalControl",
    "Crossing",
    "CutSet",
    "DamageStateRisk",
    "Degradation",
    "Dependency",
    "DependsResult",
    "DiffResult",
    "Difference",
    "Disagreement",
    "Dossier",
    "Draft",
    "DrawnLine",
    "Driver",
    "Editor",
    "Edits",
    "Effect",
    "Estimate",
    "EventImportance",
    "EventTreeResult",
    "ExactResult",
    "ExactScenario",
    "Exceedance",
    "ExplainResult",
    "Explanation",
    "Exposure",
    "Factor",
    "FaultTreeResult",
    "FieldChange",
    "Figures",
    "Finding",
    "FlowRow",
    "FnPoint",
    "Gap",
    "Generic",
    "Graph",
    "ImpactResult",
    "Importance",
    "IndependenceResult",
    "InputError",
    "Interlock",
    "InterlockResult",
    "Judgement",
    "Knot",
    "Lane",
    "LaneBarrier",
    "LayerRecord",
    "Level",
    "LikelyShared",
    "Line",
    "LineBarrier",
    "LopaSheet",
    "Managed",
    "ManagementResult",
    "MatrixCell",
    "MayShare",
    "Moment",
    "Move",
    "MoveBarrier",
    "NamedQuestion",
    "NearMatch",
    "NetworkLink",
    "NetworkNode",
    "NetworkResult",
    "NextStep",
    "OpenQuestion",
    "Outage",
    "OutcomeManagement",
    "PastAudit",
    "PlaceRisk",
    "PlanResult",
    "Policy",
    "Priced",
    "ProjectionResult",
    "PutBarrier",
    "QraResult",
    "Quantile",
    "QueryResult",
    "Question",
    "Rank",
    "ReadOptions",
    "Recommendation",
    "RegisterResult",
    "ReleaseRisk",
    "RemoveBarrier",
    "RemoveBowtie",
    "RemoveLine",
    "RenameBowtie",
    "RenameLine",
    "Restoration",
    "Result",
    "Retag",
    "Revision",
    "RiskChange",
    "RiskGrid",
    "RiskResult",
    "Round",
    "RowMapping",
    "RuleCount",
    "RuleInfo",
    "ScenarioImpact",
    "ScenarioRisk",
    "ScoreChange",
    "SequenceRisk",
    "SetBarrier",
    "SetLine",
    "Settings",
    "Shape",
    "SharedPart",
    "SharedResult",
    "SheetMapping",
    "Shift",
    "SilResult",
    "Since",
    "SiteIndependence",
    "SiteQra",
    "SiteStanding",
    "Skipped",
    "Spend",
    "StaleWriteError",
    "Step",
    "Store",
    "StoreCheck",
    "StoreError",
    "Study",
    "SubsystemShare",
    "Suggestion",
    "Survey",
    "SystemSummary",
    "Thing",
    "Tie",
    "Top",
    "Total",
    "TrendResult",
    "Uncertainty",
    "Unjoined",
    "UnknownColumnsError",
    "Upload",
    "Use",
    "VarResult",
    "Verification",
    "Watch",
    "Weighing",
    "WhatIfResult",
    "WorkItem",
    "Workers",
    "Workshop",
    "WorkshopResult",
    "annotate",
    "can_be_waived",
    "chance_of",
    "column_headers",
    "column_help",
    "count",
    "csv_text",
    "example_names",
    "example_path",
    "figure",
    "geojson",
    "half_order",
    "list_rules",
    "load_example",
    "load_mappings",
    "load_policy",
    "mapping_text",
    "named_question",
    "named_questions",
    "open_store",
    "plain_workbook",
    "preset_text",
    "quick_cba",
    "ranked",
    "read",
    "salvage",
    "sil_words",
    "survey",
    "table_titles",
    "tables",
    "template",
    "write_example",
    "write_files",
]
