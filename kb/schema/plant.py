"""Sites, their assets, and the equipment, utilities and people that barriers depend on."""

from typing import Annotated

from kb.model import Column, Edge, Form, Node
from kb.schema.management import SYSTEM, ManagedBy, ManagementSystem
from kb.table import SITE, Link, Table, name_column

ASSET = name_column(
    "Asset", "The unit or item of plant.", "node", "equipment", "unit", "study node", "hazop node"
)
PARENT_ASSET = name_column("Part of", "The larger asset that holds this one.", "parent asset")
COMPONENT = name_column("Component", "A tag, a utility or a person's role.", "component tag")

MODEL = name_column("Model", "Its make and type.", "make and model")
UNDETECTED = Column(
    "Lambda DU",
    Form.RATE,
    "Of one channel: dangerous failures that only a test finds. As in 2.5e-6/h, or 2500 FIT.",
    ("λdu", "λ du", "lambdadu", "ldu"),
    keep="high",
)
DETECTED = Column(
    "Lambda DD",
    Form.RATE,
    "Those that diagnostics find at once; none if blank.",
    ("λdd", "λ dd", "lambdadd", "ldd"),
    keep="high",
    limits=(0, 1e3),
)

VOTED_GROUP = "voted group"  # the kind of a component that works with some of its legs
POSITIONS = {"open": ("o", "opens", "opened"), "closed": ("c", "close", "closes", "shut", "shuts")}
FAIL_POSITIONS = {
    "in place": (
        "fl",
        "last",
        "fail last",
        "fail locked",
        "fip",
        "as is",
        "stay put",
        "fail in place",
        "fail retain position",
    ),
    "open": ("fo", "f o", "fail open", "fails open", "failopen"),
    "closed": (
        "fc",
        "f c",
        "close",
        "shut",
        "fail closed",
        "fail close",
        "fails closed",
        "failclose",
    ),
}


class Site(Node, frozen=True):
    """A plant or location. Tags are unique within it."""

    description: Annotated[
        str | None, Column("Site description", Form.TEXT, "What the site does.", loose=True)
    ] = None
    template: Annotated[
        bool | None,
        Column(
            "Is template",
            Form.FLAG,
            "Yes for the company's default cases, which are in no portfolio.",
        ),
    ] = None
    latitude: Annotated[
        float | None,
        Column("Latitude", Form.NUMBER, "Of its origin, in degrees.", limits=(-89, 89)),
    ] = None
    longitude: Annotated[
        float | None, Column("Longitude", Form.NUMBER, "Likewise.", limits=(-180, 180))
    ] = None
    terrain: Annotated[
        str | None,
        Column(
            "Terrain",
            Form.CHOICE,
            "For plumes; rural if blank.",
            choices={"rural": (), "urban": ()},
        ),
    ] = None
    wind_sectors: Annotated[
        int | None,
        Column(
            "Wind sectors",
            Form.WHOLE,
            "Of its wind rose; from its directions if blank.",
            limits=(1, 360),
        ),
    ] = None


class Asset(Node, frozen=True):
    """A unit or item of plant."""


class Component(Node, frozen=True):
    """Equipment, a utility or a person's role. With no site it is company-wide."""

    kind: Annotated[
        str | None,
        Column("Kind", Form.TEXT, "Such as sensor, final element, utility or person.", loose=True),
    ] = None
    declared: bool = False
    listed_in: Annotated[
        str | None,
        Column(
            "Listed in",
            Form.TEXT,
            "The kind of plant document that has it. Words that name its tag then depend on it.",
            loose=True,
        ),
    ] = None
    enough: Annotated[
        int | None,
        Column(
            "Works with",
            Form.WHOLE,
            "How many of what it depends on must work: 1 for any one of them. All, if blank.",
            keep="high",
            limits=(1, 100),
        ),
    ] = None
    fail_position: Annotated[
        str | None,
        Column(
            "Fail position",
            Form.CHOICE,
            "Where a valve goes when it loses its fail-safe supplies.",
            ("fail action", "failure position", "fail state", "air fail position", "fail pos"),
            choices=FAIL_POSITIONS,
        ),
    ] = None


class Model(Node, frozen=True):
    """A make and type of component. Company-wide."""

    undetected: Annotated[float | None, UNDETECTED] = None
    detected: Annotated[float | None, DETECTED] = None


class PartOf(Edge, frozen=True):
    """From an asset to its site or to a larger asset."""


class DependsOn(Edge, frozen=True):
    """From a barrier, threat or component to a component that it needs."""

    fail_safe: Annotated[
        bool,
        Column("Fail-safe", Form.FLAG, "Yes if losing what it depends on trips it to safety."),
    ] = False
    position: Annotated[
        str | None,
        Column(
            "Needs it",
            Form.CHOICE,
            "The position to which it must drive the valve that it depends on.",
            choices=POSITIONS,
        ),
    ] = None


class Trips(Edge, frozen=True):
    """From an instrument to what its trip acts on. A layer that trips on the instrument needs that
    too. An alarm on it does not, and nor does its failure as a cause."""

    position: Annotated[
        str | None,
        Column(
            "Trips it",
            Form.CHOICE,
            "The position to which its trip drives a valve.",
            choices=POSITIONS,
        ),
    ] = None


class OfModel(Edge, frozen=True):
    """From a component to its model."""


MANAGED = Link(SYSTEM, ManagedBy, ManagementSystem, many=True, fixed={})

SITES = Table(
    title="Sites",
    help="Optional: sites exist as soon as another table names them.",
    kind=Site,
    name=SITE,
    needs=(SITE,),
)
ASSETS = Table(
    title="Assets",
    help="Optional: which asset is part of which.",
    kind=Asset,
    name=ASSET,
    needs=(ASSET, PARENT_ASSET),
    links=(Link(PARENT_ASSET, PartOf, Asset),),
)
COMPONENTS = Table(
    title="Components",
    help="What each component depends on. Leave Site blank for one that sites share.",
    kind=Component,
    name=COMPONENT,
    needs=(COMPONENT,),
    sites="may",
    marks={"declared": True},
    links=(
        Link(MODEL, OfModel, Model),
        Link(
            name_column("Depends on", "Components that it needs, with ; between.", "needs"),
            DependsOn,
            Component,
            many=True,
        ),
        Link(
            name_column("Trips", "What a trip on this instrument acts on, with ; between."),
            Trips,
            Component,
            many=True,
        ),
        MANAGED,
    ),
)
