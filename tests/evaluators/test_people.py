import json
from math import pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import barriergraph as bg
from evaluators.people import dispersion
from tests.helpers import TODAY, close, study

CHLORINE, SCRUBBER = bg.example_path("chlorine-rail-car"), bg.example_path("lpg-scrubber")
TOXIC = "R,1,plume,1,chlorine,,3,10 minutes,,0,0"
BALL = "R,1,fireball,1,propane,5000,,,16,0,0"
AROUND = "East,300,0,100,100,50,50\nWest,-300,0,100,100,50,50\nSouth,0,-300,100,100,50,50"


def site(
    releases=TOXIC, weather="D4,D,4,W,1", people=AROUND, frequency=0.01, condition=",", more=""
):
    tables = {
        "Scenario,Cause,Frequency,Consequence,Tag,PFD,Conditional modifier,Modifier probability": f"1,Leak,{frequency},Deaths,PSV-1,0.1,{condition}",
        "Release,Scenario,Effect model,Release probability,Substance,Mass kg,Rate kg per s,Duration,Pressure bar,East m,North m": releases,
        "Weather,Stability,Wind speed,Wind from,Weather probability": weather,
        "Population area,East m,North m,Width m,Depth m,People by day,People by night": people,
    }
    parts = [
        "\n".join([f"Site,{head}", *(f"S,{row}" for row in rows.split("\n"))])
        for head, rows in tables.items()
        if rows
    ]
    return study("\n\n".join([*parts, more]))


def risks(found, **options):
    return {each.name: each.individual_risk for each in found.qra(**options).sites[0].places}


@given(
    st.sampled_from("ABCDEF"),
    st.booleans(),
    st.floats(100, 1e4),
    st.floats(0, 100),
    st.floats(1, 15),
)
def test_a_plume_conserves_mass(stability, urban, x, height, wind):
    sy, sz = dispersion.plume_sigmas(stability, urban=urban)(np.array(x))
    y, z = np.linspace(-8 * sy, 8 * sy, 201), np.linspace(0, height + 8 * sz, 1201)
    through = dispersion.plume(7, wind, sy, sz, y[:, None], z, height) * wind
    assert np.trapezoid(np.trapezoid(through, z), y) == close(7, 1e-3)


def test_a_dense_plume_by_hand_and_through_its_hand_over():
    # g0 = 14.21, q = 0.9, u = 2: alpha = 0.1509, D = 0.6708, and beta for 0.01 is 2.2715.
    distances = dispersion.dense_distances(2.7, 3.0, 2)
    assert distances[0.01] == close(125.3, 0.002)
    x = distances[0.002] * np.array([0.9999, 1.0001, 3])
    found = dispersion.dense_plume(2.7, 3.0, 2, dispersion.plume_sigmas("F"), x, 0 * x)
    assert found[:2] == close([0.006, 0.006], 0.01) and found[2] < 0.003


def test_a_tabled_disc_gives_its_area_and_its_deaths():
    found = site(
        "R,1,table,1,,,,,,0,0",
        people="Town,0,0,400,400,1600,1600",
        more="Site,Release,Distance m,Lethality\nS,R,0,1\nS,R,100,1",
    )
    result = found.qra()
    assert result.pll == close(1e-3 * pi * 100**2 * 0.01, 0.02)
    assert {c.level: c.hectares for c in result.sites[0].contours}[1e-4] == close(pi, 0.02)
    assert [each.met for each in result.sites[0].criteria] == [False, False]
    assert "ends at 1% lethality or more" in " ".join(result.warnings)


@settings(max_examples=6, deadline=None)
@given(
    st.sampled_from([TOXIC, BALL.replace(",0,0", ",250,0")]),
    st.floats(1e-6, 1),
    st.integers(1, 30_000),
)
def test_the_curve_falls_its_area_is_the_deaths_and_risk_is_linear(release, frequency, people):
    one, some = (
        site(release, people=f"A,300,0,200,200,{people},3", frequency=f) for f in (1, frequency)
    )
    result = some.qra(cells=40)
    counts, heights = np.array([(p.fatalities, p.frequency) for p in result.fn_curve]).T
    assert (np.diff(heights) <= 0).all()
    assert np.diff(counts, prepend=0) @ heights == close(result.pll)
    assert result.pll == close(one.qra(cells=40).pll * frequency)
    assert risks(some, cells=40)["A"] == close(risks(one, cells=40)["A"] * frequency)


def test_a_wind_from_the_west_harms_the_east_and_turning_it_turns_the_contours():
    west, north = site(), site(weather="D4,D,4,0,1")
    assert (
        risks(west) == {"East": close(risks(north)["South"], 1e-6), "West": 0, "South": 0}
        and risks(west)["East"] > 1e-5
    )
    before, after = (np.array(each.risk_grid("S").risk) for each in (west, north))
    assert np.allclose(np.rot90(before), after, rtol=1e-6, atol=1e-14)
    assert west.qra().pll == close(north.qra().pll, 1e-6)


@pytest.mark.parametrize("example", [CHLORINE, SCRUBBER])
def test_halving_the_grid_step_moves_little(example):
    coarse, fine = (bg.read(example, as_of=TODAY).qra(cells=n).sites[0] for n in (200, 400))
    assert coarse.pll == close(fine.pll, 0.05)
    assert [c.hectares for c in coarse.contours] == close([c.hectares for c in fine.contours], 0.05)
    assert any(c.hectares for c in fine.contours)


@pytest.mark.parametrize(
    ("releases", "condition", "frequency"),
    [
        (BALL, "Ignition,0.2", 2e-4),
        (BALL, "Occupancy,0.2", 1e-3),
        (BALL, "Somebody in the bund,0.2", 1e-3),
        (
            BALL.replace("fireball,1", "fireball,0.3") + "\nN,1,harmless,0.7,,,,,,,",
            "Ignition,0.2",
            3e-4,
        ),
        (TOXIC, "Ignition,0.2", 1e-3),
    ],
)
def test_ignition_and_occupancy_count_once(releases, condition, frequency):
    found = site(releases, condition=condition).qra(cells=20).sites[0]
    assert found.releases[-1].frequency == close(frequency)
    assert bool(found.set_aside) == (frequency != 2e-4)


def test_a_failed_barrier_raises_a_scenario_and_a_damage_state():
    assert site().qra(fail=["PSV-1"]).pll == close(site().qra().pll * 10)
    scrubber = bg.read(SCRUBBER, as_of=TODAY)
    failed = scrubber.qra(fail=["PSV-620"])
    states = {each.name: each.frequency for each in scrubber.event_trees().damage_states}
    fireball = next(each for each in failed.sites[0].releases if each.name == "Tower: fireball")
    assert fireball.frequency == close(0.5 * (states["Tower ruptures"] + states["Flared"]))
    assert {d.name: d.pll for d in scrubber.qra().sites[0].drivers}["PSV-620"] == close(failed.pll)
    assert scrubber.qra("best").pll < scrubber.qra("adjusted").pll < scrubber.qra("worst").pll


def test_what_is_unknown_never_passes():
    result = site(frequency="").qra()
    assert not result.complete and {p.verdict for p in result.sites[0].places} == {"unknown"}
    assert [each.met for each in result.sites[0].criteria] == [None, None]
    assert site(people="").qra().pll is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"weather": "D4,D,4,W,0.9"}, "weather probabilities of S by day sum to 0.9"),
        ({"weather": "D4,D,4,up,1"}, 'row 2: Wind from is "up"'),
        ({"weather": ""}, "no Weather table"),
        (
            {"releases": TOXIC.replace("plume,1", "plume,0.4")},
            "release probabilities of 1 sum to 0.4",
        ),
        ({"releases": TOXIC.replace("chlorine", "arsine")}, '"arsine" is in no Substances table'),
        ({"releases": TOXIC.replace("chlorine", "propane")}, "has no Probit a"),
        ({"releases": TOXIC.replace(",3,", ",lots,")}, "lots"),
        ({"releases": TOXIC.replace(",0,0", ",,0")}, "has no East m"),
        ({"people": "A,1,1,1,1,5,"}, "has no People by night"),
        ({"more": "Substance,Probit a\nChlorine,-5"}, "has no Probit b"),
    ],
)
def test_bad_input_names_its_place(changes, words):
    with pytest.raises(bg.InputError, match=words):
        site(**changes).qra()


def test_an_own_probit_in_ppm_equals_the_built_in_one():
    own = "Substance,Molar mass,Probit a,Probit b,Probit n,Probit unit\nGas X,70.9,-8.29,0.92,2,ppm"
    assert site(TOXIC.replace("chlorine", "gas x"), more=own).qra().pll == close(
        site(TOXIC.replace("chlorine", "chlorine (Lees)")).qra().pll
    )


def test_the_command_writes_contours_where_the_site_is(cli, tmp_path):
    done = cli(
        "qra",
        CHLORINE,
        "--geojson",
        tmp_path / "c.json",
        "--svg",
        tmp_path / "c.svg",
        "--format",
        "json",
    )
    assert done.json["pll"] > 0 and set(done.json["fn_curve"][0]) == {"fatalities", "frequency"}
    ring = np.array(
        json.loads((tmp_path / "c.json").read_text())["features"][-1]["geometry"]["coordinates"][0][
            0
        ]
    )
    metres = np.array(done.json["sites"][0]["contours"][-1]["polygons"][0][0])
    # At 54.5° north a degree is 64.79 km wide and 111.31 km high.
    assert (ring - (2.5, 54.5)).max(axis=0) * (64_790, 111_310) == close(metres.max(axis=0), 1e-3)


def test_a_small_reach_finds_its_people_in_a_large_town():
    table = "Site,Release,Distance m,Lethality\nS,R,0,1\nS,R,60,1"
    found = site("R,1,table,1,,,,,,0,0", people="Town,0,0,4000,4000,40000,40000", more=table)
    assert found.qra().pll == close(1e-3 * pi * 60**2 / 400, 0.02)


def test_a_rose_with_gaps_is_named_and_an_uneven_one_refused():
    assert "toward 92% of the compass" in " ".join(site().qra(cells=20).warnings)
    assert risks(site(weather="D4,D,4,0,0.4\nD4,D,4,120,0.3\nD4,D,4,240,0.3"), cells=20)["East"] > 0
    with pytest.raises(bg.InputError, match="not evenly spaced"):
        site(weather="D4,D,4,0,0.4\nD4,D,4,90,0.3\nD4,D,4,91,0.3").qra()


def test_a_barrier_that_is_out_fails_in_the_trees_of_every_analysis():
    out = bg.Upload("out.csv", b"Site,Barrier tag,Availability\nRefinery,PSV-620,out of service")
    found, plain = bg.read(SCRUBBER, out, as_of=TODAY), bg.read(SCRUBBER, as_of=TODAY)
    assert (
        found.qra().pll == close(plain.qra(fail="PSV-620").pll)
        and found.qra().pll > 10 * plain.qra().pll
    )
    assert plain.var(without=["PSV-620"]).variants[1].expected_loss == close(
        found.var().variants[0].expected_loss
    )


def test_a_unit_in_a_header_is_ours_or_stays_refused_through_an_export(tmp_path):
    def weather(unit):
        return study(
            f"Site,Weather,Stability,Wind speed ({unit}),Wind direction,Weather probability\nS,D,D,18,W,1"
        )

    assert not weather("m/s").graph.flaws
    weather("km/h").export(tmp_path)
    assert 'cannot read "18 km/h"' in bg.read(tmp_path).graph.flaws[0]


def test_a_cell_may_repeat_its_columns_unit_and_no_other():
    assert site(BALL.replace("5000,,,16,0", "5000 kg,,,16bar,0 m")).graph == site(BALL).graph
    assert len(site(BALL.replace("5000,,,16,0", "5 m,,,16 kg,2 km")).graph.flaws) == 3
