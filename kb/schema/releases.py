"""What is released, the weather that carries it, and the people in its way."""

from typing import Annotated

from kb.model import Column, Edge, Form, Node
from kb.schema.scenarios import SCENARIO, Scenario
from kb.schema.trees import DAMAGE_STATE, DamageState
from kb.table import Link, Table, name_column

SUBSTANCE = name_column("Substance", "Built in, or from the Substances table.")
RELEASE = name_column("Release", "One way in which a scenario or damage state turns out.")
WEATHER = name_column("Weather", "A name for the class, such as D5.", "weather class")
AREA = name_column("Population area", "Or a named place.", "named place")
POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
GAS, REFRIGERATED, PRESSURISED = "gas", "refrigerated liquid", "pressurised liquid"
EFFECT = Column(
    "Effect model",
    Form.CHOICE,
    "How it harms people.",
    choices={
        "dense plume": (),
        "dense puff": (),
        "plume": ("gaussian plume",),
        "puff": ("gaussian puff",),
        "fireball": ("bleve",),
        "delayed ignition": (),
        "flash fire": (),
        "explosion": ("vce", "vapour cloud explosion"),
        "table": (),
        "harmless": ("no effect", "disperses"),
    },
)
WIND_FROM = Column(
    "Wind from",
    Form.TEXT,
    "Degrees, or a point such as WSW; evenly from all sides if blank.",
    ("wind direction",),
)
PERIOD = Column("Period", Form.CHOICE, "Both if blank.", choices={"day": (), "night": ()})
STABILITY = Column(
    "Stability", Form.CHOICE, "Pasquill's class.", choices=dict.fromkeys("FEDCBA", ())
)
_WITH_UNIT = {
    "Rate kg per s": "rate kg/s",
    "Wind speed": "wind speed m/s",
    "Molar mass": "molar mass g/mol",
    "Heat of combustion": "heat of combustion MJ/kg",
    "Gas density": "gas density kg/m3",
    "Boiling point": "boiling point °C",
}


def _size(header: str, help: str, low: float = 1e-9, high: float = 1e9) -> Column:
    aliases = (_WITH_UNIT[header],) if header in _WITH_UNIT else ()
    return Column(header, Form.NUMBER, help, aliases, keep="high", limits=(low, high))


DISTANCE = _size("Distance m", "From the source.", 0, 5e4)
East = Annotated[float | None, _size("East m", "From the site's origin.", -1e5, 1e5)]
North = Annotated[float | None, _size("North m", "Likewise.", -1e5, 1e5)]


class Substance(Node, frozen=True):
    """Company-wide. What it leaves blank comes from a built-in substance of its name."""

    molar_mass: Annotated[float | None, _size("Molar mass", "In g/mol.", 1, 1000)] = None
    heat: Annotated[float | None, _size("Heat of combustion", "In MJ/kg.", 0.1, 150)] = None
    flammable_from: Annotated[
        float | None, _size("Lower flammable limit", "As a share of the volume: 2.1%.", 1e-3, 0.3)
    ] = None
    probit_a: Annotated[float | None, _size("Probit a", "Y = a + b ln(C^n t).", -1e3, 1e3)] = None
    probit_b: Annotated[float | None, _size("Probit b", "With t in minutes.", 0.01, 100)] = None
    probit_n: Annotated[float | None, _size("Probit n", "The power of C.", 0.1, 10)] = None
    probit_unit: Annotated[
        str | None, Column("Probit unit", Form.CHOICE, "Of C.", choices={"mg/m3": (), "ppm": ()})
    ] = None
    probit_set: Annotated[
        str | None, Column("Probit set", Form.TEXT, "Where the probit comes from.")
    ] = None
    boils_at: Annotated[
        float | None, _size("Boiling point", "In °C, for the density of its cloud.", -270, 400)
    ] = None
    flashes: Annotated[
        float | None,
        _size(
            "Flash fraction", "The share of its liquid at 15 °C that boils off at once.", 0.01, 1
        ),
    ] = None


class Release(Node, frozen=True):
    """A release category."""

    effect: Annotated[str | None, EFFECT] = None
    probability: Annotated[
        float | None, _size("Release probability", "Given its scenario or state; 1 if blank.", 0, 1)
    ] = None
    substance: Annotated[str | None, SUBSTANCE] = None
    mass: Annotated[float | None, _size("Mass kg", "Released at once.")] = None
    rate: Annotated[float | None, _size("Rate kg per s", "Of a steady release.")] = None
    duration: Annotated[
        float | None, Column("Duration", Form.MINUTES, "Of a steady release.", keep="high")
    ] = None
    east: East = None
    north: North = None
    height: Annotated[float | None, _size("Height m", "On the ground if blank.", 0, 1000)] = None
    pressure: Annotated[float | None, _size("Pressure bar", "For a fireball.", 0.1, 1000)] = None
    efficiency: Annotated[
        float | None, _size("TNT efficiency", "The policy's if blank.", 1e-4, 1)
    ] = None
    density: Annotated[
        float | None,
        _size(
            "Gas density",
            "Of the cloud as it starts, in kg/m3; from Stored as if blank.",
            0.01,
            1000,
        ),
    ] = None
    basis: Annotated[
        str | None, Column("Basis", Form.TEXT, "Where the figures come from.", loose=True)
    ] = None
    stored_as: Annotated[
        str | None,
        Column(
            "Stored as",
            Form.CHOICE,
            "It sets the cloud's density. If blank, the worst of these counts at each place.",
            ("storage", "storage state"),
            choices={
                PRESSURISED: (
                    *("pressurised", "pressurized", "pressurized liquid", "liquefied gas"),
                    *("pressure liquefied", "flashing", "flashing liquid", "two phase"),
                ),
                REFRIGERATED: ("refrigerated", "cryogenic", "cryogenic liquid", "cold liquid"),
                GAS: ("vapour", "vapor", "compressed gas"),
            },
        ),
    ] = None


class Lethality(Node, frozen=True):
    """One row of a detailed tool's results."""

    weather: Annotated[str | None, WEATHER] = None
    distance: Annotated[float | None, DISTANCE] = None
    outdoors: Annotated[float | None, _size("Lethality", "The chance of death.", 0, 1)] = None
    indoors: Annotated[float | None, _size("Lethality indoors", "The same if blank.", 0, 1)] = None
    width: Annotated[
        float | None, _size("Cloud width m", "Across the wind; a full circle if blank.", 0)
    ] = None


class Weather(Node, frozen=True):
    """One class of weather, from one direction."""

    wind_from: Annotated[str | None, WIND_FROM] = None
    period: Annotated[str | None, PERIOD] = None
    stability: Annotated[str | None, STABILITY] = None
    speed: Annotated[float | None, _size("Wind speed", "In m/s.", 0.1, 60)] = None
    probability: Annotated[
        float | None, _size("Weather probability", "They sum to 1 by day, and by night.", 0, 1)
    ] = None
    y_factor: Annotated[float | None, _size("Sigma y factor", "Your own: factor × x^power.")] = None
    y_power: Annotated[float | None, _size("Sigma y power", "1 if blank.", 0.1, 2)] = None
    z_factor: Annotated[float | None, _size("Sigma z factor", "Likewise.")] = None
    z_power: Annotated[float | None, _size("Sigma z power", "1 if blank.", 0.1, 2)] = None


class Population(Node, frozen=True):
    """People spread evenly over a rectangle around a point. With no people it is a named place."""

    east: East = None
    north: North = None
    width: Annotated[float | None, _size("Width m", "From west to east.", 0, 1e5)] = None
    depth: Annotated[float | None, _size("Depth m", "From south to north.", 0, 1e5)] = None
    by_day: Annotated[float | None, _size("People by day", "How many.", 0, 1e7)] = None
    by_night: Annotated[float | None, _size("People by night", "How many.", 0, 1e7)] = None
    indoors_by_day: Annotated[
        float | None, _size("Indoors by day", "Their share; none if blank.", 0, 1)
    ] = None
    indoors_by_night: Annotated[float | None, _size("Indoors by night", "Likewise.", 0, 1)] = None
    group: Annotated[
        str | None,
        Column(
            "Group", Form.CHOICE, "Public if blank.", choices={"public": (), "workers": ("worker",)}
        ),
    ] = None


class ArisesFrom(Edge, frozen=True):
    """From a release to its scenario or damage state."""


class Tabulates(Edge, frozen=True):
    """From a row of lethality to its release."""


SUBSTANCES = Table(
    title="Substances",
    help="Optional: your own substances and probits.",
    kind=Substance,
    name=SUBSTANCE,
    needs=(SUBSTANCE,),
    sites="cannot",
)
RELEASES = Table(
    title="Releases",
    help="What each scenario or damage state releases. The probabilities under each sum to 1.",
    kind=Release,
    name=RELEASE,
    needs=(RELEASE, EFFECT),
    links=(
        Link(SCENARIO, ArisesFrom, Scenario, many=True),
        Link(DAMAGE_STATE, ArisesFrom, DamageState, many=True),
    ),
)
LETHALITIES = Table(
    title="Lethality",
    help="For a release whose model is table. Rows with no Weather hold in any other weather.",
    kind=Lethality,
    name=RELEASE,
    key=(RELEASE, WEATHER, DISTANCE),
    needs=(RELEASE, DISTANCE),
    links=(Link(RELEASE, Tabulates, Release),),
)
WEATHERS = Table(
    title="Weather",
    help="The wind rose: one row for each class and direction.",
    kind=Weather,
    name=WEATHER,
    key=(WEATHER, WIND_FROM, PERIOD),
    needs=(WEATHER, STABILITY),
)
POPULATIONS = Table(
    title="Population",
    help="Where people are.",
    kind=Population,
    name=AREA,
    needs=(AREA,),
)
