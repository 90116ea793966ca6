"""The documents that a plant keeps anyway, in which its dependencies are written."""

from msgspec.structs import replace

from kb.model import Column, Form, columns
from kb.schema.barriers import BARRIERS, INTERVAL, LAST_RESULT, LAST_TESTED, RESULT, TAG, Barrier
from kb.schema.plant import Component, DependsOn
from kb.table import Table


def _column(header: str, help: str, aliases: str = "", *, loose: bool = False) -> Column:
    return Column(header, Form.TEXT, help, tuple(filter(None, aliases.split(", "))), loose=loose)


def _context(header: str, aliases: str) -> Column:
    return _column(header, "It helps to recognise the document.", aliases, loose=True)


FUNCTION = "function"  # the kind of the component that stands for a whole trip
ITEM = _column(
    "Tag",
    "The instrument, valve or machine.",
    "tagname, instrument tag, field tag, device tag, equipment tag, item tag, load tag, i/o tag, "
    "signal tag, kks, instrument, device, equipment, load, consumer, item, messstelle",
)
SERVICE = _context("Service", "description, service description, tag description, duty, name")
FAIL_POSITION, FAIL_SAFE = columns(Component)["fail_position"], columns(DependsOn)["fail_safe"]
AVAILABILITY = columns(Barrier)["availability"]

SYSTEM = _column(
    "Control system",
    "The system or controller that it is wired to.",
    "controller, plc, logic solver, cpu, host system, host, i/o system, ctrl sys, ctrl system, connected to, system",
)
GATEWAY = _column(
    "Gateway",
    "A gateway, remote I/O station or bus segment.",
    "remote i/o, rio, i/o node, drop, segment, fieldbus segment",
)
CABINET = _column(
    "Cabinet", "The system cabinet.", "system cabinet, i/o cabinet, enclosure, cubicle"
)
RACK = _column("Rack", "Its number need only be unique in its cabinet.", "chassis, nest, carrier")
SLOT = _column(
    "Slot",
    "The I/O card. Its number need only be unique in its rack.",
    "card slot, rack/slot, card, i/o card, i/o module, module",
)
ADDRESS = _column(
    "Slot and channel",
    "Both in one cell, as in 1/4/7. The last number is the channel.",
    "rack/slot/channel, slot/channel, card/channel, module/channel, rack/slot/ch, r/s/c",
)
JUNCTION_BOX = _column("Junction box", "A passive thing.", "jb, field junction box, j box")
PANEL = _column(
    "Panel",
    "A local or marshalling panel.",
    "marshalling cabinet, marshalling panel, marshalling, local panel, control panel",
)
AIR = _column(
    "Air supply",
    "The header or manifold. A yes or a pressure means the site's instrument air.",
    "air header, air manifold, instrument air, air, ia supply, ia header, pneumatic supply",
)
POWER = _column(
    "Power supply",
    "The board or UPS. A mere voltage names none.",
    "power source, powered from, powered by, psu, pwr supply, power",
)
LOOP = _column("Loop", "If it is a controller's tag, that controller needs the item.")
SIGNAL = _context("I/O type", "signal type, signal, i/o")
DEVICE = _context("Instrument type", "device type, instr type, instrument description")
CHANNEL = _context("Channel", "ch, point, address, i/o address, plc address, terminal")
WIRING = (SYSTEM, GATEWAY, CABINET, RACK, SLOT, ADDRESS, JUNCTION_BOX, PANEL, AIR, POWER)
_OF_A_BARRIER = (AVAILABILITY, LAST_TESTED, LAST_RESULT, INTERVAL)
IO_LIST = Table(
    title="I/O list",
    help="An I/O list or an instrument index: what each instrument is wired to and supplied by.",
    needs=(ITEM,),
    telling=(*WIRING, FAIL_POSITION, SIGNAL, DEVICE, CHANNEL, LOOP),
    more=(ITEM, SERVICE, *WIRING, FAIL_POSITION, LOOP, SIGNAL, DEVICE, CHANNEL, *_OF_A_BARRIER),
    aliases={"type": DEVICE, "status": AVAILABILITY, "result": LAST_RESULT},
)

FED_FROM = _column(
    "Fed from",
    'The board. Boards have rows too. "A or B" means either one.',
    "supplied from, supplied by, fed by, normal supply, supply, switchboard, board, distribution board, "
    "mcc, switchgear, bus, busbar, source, power source, power supply, powered from, panel, "
    "normal, main supply, primary supply",
)
ALTERNATIVE = _column(
    "Alternative supply",
    "A second board, which is enough by itself.",
    "alternate supply, standby supply, backup supply, back-up supply, emergency supply, "
    "second supply, secondary supply, alternative source, alternate source, backup, "
    "alternative, alternate",
)
RATING = _context("Rating", "kw, rated power, rated kw, power, absorbed power, motor rating, kva")
FEEDER = _context("Feeder", "way, circuit, cubicle, breaker")
VOLTAGE = _context("Voltage", "volts, supply voltage, rated voltage")
LOAD_LIST = Table(
    title="Load list",
    help="An electrical load list: the board that each item is fed from.",
    needs=(ITEM, FED_FROM),
    telling=(FED_FROM,),
    more=(ITEM, SERVICE, FED_FROM, ALTERNATIVE, FAIL_SAFE, RATING, VOLTAGE, FEEDER),
)

SENSORS = _column(
    "Sensors",
    "Their tags.",
    "sensor, initiator, initiators, input, inputs, transmitter, sensing element, input device, "
    "sensorik",
)
VOTING = _column(
    "Voting",
    "Of the sensors, as in 2oo3. Without it, all are needed.",
    "sensor voting, initiator voting, input voting, sensor architecture, architecture, vote, "
    "auswahl",
)
SOLVER = _column(
    "Logic solver", "The system that it runs in.", "logic, plc, system, controller, logik"
)
FINALS = _column(
    "Final elements",
    "Their tags.",
    "final element, final control element, output, outputs, output device, actuator, valve, fe, "
    "aktorik",
)
FINAL_VOTING = _column(
    "Final element voting",
    "As in 1oo2. Without it, all are needed.",
    "output voting, valve voting, fe voting, final element architecture",
)
ACTION = _column(
    "Action",
    "What it does to them: close or open.",
    "trip action, effect action, safe state, safe position",
)
_SIF_NAMES = (
    "sif",
    "sif id",
    "safety function",
    "safety instrumented function",
    "ipf",
    "function",
    "plt-sicherheitseinrichtung",
)
SIF_LIST = replace(
    BARRIERS,
    title="SIF list",
    help="Each function's sensors, logic solver and final elements. It is a Barriers table too.",
    telling=(SENSORS, FINALS),
    more=(*BARRIERS.more, SENSORS, VOTING, SOLVER, FINALS, FINAL_VOTING, ACTION),
    aliases={
        **BARRIERS.aliases,
        **dict.fromkeys(_SIF_NAMES, TAG),
        "pass fail": RESULT,
        **dict.fromkeys(
            ("sif description", "sif name", "function description"), BARRIERS.aliases["name"]
        ),
    },
)

INITIATOR = _column(
    "Initiator",
    "The cause's tag, or a sentence that holds it.",
    "tag, cause tag, initiator tag, instrument tag, input tag, instrument, sensor, input, cause",
)
INTERLOCK = _column(
    "Interlock", "The trip's own id, if it has one.", "sif, trip, function, trip no"
)
ACTS_ON = _column(
    "Acts on", "The effect's tag. In a matrix, it comes from the header.", "effect tag, output tag"
)
MARK = _column("Mark", "Anything but a blank, a dash or a no links the cause to the effect.")
MATRIX = Table(
    title="Cause and effect matrix",
    help="What the trip on each cause acts on. Each effect has a column of marks.",
    needs=(INITIATOR, ACTS_ON, MARK),
    telling=(MARK,),
    more=(INITIATOR, INTERLOCK, VOTING, SERVICE, ACTS_ON, ACTION, MARK),
)
TRIP_LIST = replace(
    MATRIX,
    title="Cause and effect list",
    help="The same, with a row for each cause and effect.",
    needs=(INITIATOR, ACTS_ON),
    telling=(ACTS_ON,),
    more=MATRIX.more[:-1],
)

ORDER = _column(
    "Work order",
    "Its number, which becomes the test's reference.",
    "order, wonum, wo, aufnr, maintenance order, pm order, job card, job",
)
ORDER_TAG = _column(
    "Tag", "The barrier, or a part of one.", "barrier tag, equipment tag, instrument tag, barrier"
)
EQUIPMENT = _column("Equipment", "It counts if it is a tag.", "asset, assetnum, equnr")
LOCATION = _column(
    "Functional location",
    "Its last part may be the tag.",
    "functional loc, func loc, funct location, floc, tplnr, location",
)
ORDER_ITEMS = (ORDER_TAG, EQUIPMENT, LOCATION)  # the most exact first
WORK = _column(
    "Description",
    "It may say that the work is a test, or report a failure.",
    "short text, order description, work description, ktext, task, summary, work",
    loose=True,
)
ORDER_TYPE = Column(
    "Order type",
    Form.CHOICE,
    "Under any other type, the description says whether it is a test.",
    ("work type", "wo type", "work order type", "job type", "maintenance type", "auart", "type"),
    choices={
        "repair": ("corrective", "corrective maintenance", "breakdown", "cm", "em", "pm01"),
        "other": (),
        "test": ("proof test", "function test", "functional test"),
    },
)
ORDER_STATUS = Column(
    "Order status",
    Form.CHOICE,
    "Only a closed order can be a test. SAP's lists of codes are read too.",
    ("system status", "wo status", "work order status", "sys status", "status", "state"),
    choices={
        "cancelled": ("can", "deferred"),
        "open": (
            *("crtd", "rel", "pcnf", "wappr", "appr", "wsch", "wmatl", "wpcond", "inprg"),
            *("created", "released", "approved", "planned", "scheduled", "in progress", "on hold"),
        ),
        "closed": (
            *("teco", "clsd", "cnf", "comp", "close"),
            *("complete", "completed", "done", "finished"),
        ),
    },
)
USER_STATUS = _column("User status", "It may say that a closed order was cancelled or deferred.")
FINISHED = Column(
    "Actual finish",
    Form.DATE,
    "When the work was done. It is the date of the test.",
    (
        *("actual finish date", "actfinish", "act finish date", "actual end", "actual end date"),
        *("actual order finish", "getri", "date completed", "completed on", "completion date"),
        *(
            "completed date",
            "date done",
            "done on",
            "test date",
            "date tested",
            "completed",
            "date",
        ),
    ),
)
REPORTED = Column(
    "Reported on",
    Form.DATE,
    "It dates a failure whose order is not finished.",
    ("malfunction start", "reported date", "report date", "date reported", "created on"),
)
PLANNED = _context(
    "Planned finish",
    "basic finish date, basic fin date, basic finish, target finish, targcompdate, "
    "scheduled finish, schedfinish, due date, due, planned date, target date",
)
AS_FOUND = replace(
    RESULT,
    header="As found",
    help="The result before any repair or adjustment.",
    aliases=("as found result", "as found condition", "result as found"),
)
ORDER_RESULT = replace(
    AS_FOUND,
    header="Result",
    help="With none, a closed order is no passed test.",
    aliases=("test result", "pass fail", "outcome"),
)
AS_LEFT = replace(
    AS_FOUND,
    header="As left",
    help="It can fail a test, but neither passes one nor clears a failure.",
    aliases=("as left result", "as left condition", "result as left"),
)
PROBLEM = _column(
    "Problem code",
    "Any entry but a no reports a failure.",
    "damage code, breakdown, failure mode, failure code",
)
WORK_ORDERS = Table(
    title="Work orders",
    help="An export from a maintenance system. A closed order is not a passed test.",
    needs=(ORDER,),
    telling=(ORDER_STATUS, FINISHED),
    more=(
        *(ORDER, *ORDER_ITEMS, WORK, ORDER_TYPE, ORDER_STATUS, USER_STATUS),
        *(FINISHED, REPORTED, PLANNED, AS_FOUND, ORDER_RESULT, AS_LEFT, PROBLEM),
    ),
)

WRITTEN = _column("Written as", "A tag as the worksheet has it.")
LISTED = _column("Listed as", "Its tags in the plant's documents, with ; between.")
SAME_TAGS = Table(
    title="Same tags",
    help="Joins a worksheet's tag to the documents, where they write it differently.",
    needs=(WRITTEN, LISTED),
    telling=(LISTED,),
    more=(WRITTEN, LISTED),
)
