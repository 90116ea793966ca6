"""No cell of a risk study is passed over in silence."""

import pytest

import barriergraph as bg
from tests.helpers import close, study

LOPA = "Scenario,Cause,Frequency,Consequence\n1,Leak,0.01,Deaths"
WEATHER = "Weather,Stability,Wind speed,Weather probability\nD5,D,5,1"
RELEASES = "Release,Scenario,Effect model,Substance,Mass kg,Rate kg per s,Duration,Gas density,Pressure bar,East m,North m\n"
PEOPLE = "Population area,East m,North m,People by day,People by night\nVillage,300,0,100,100"


def qra(*more, release="plume,chlorine,,10,10 min,", lopa=LOPA, weather=WEATHER):
    parts = [lopa, f"{RELEASES}R,1,{release},10,0,0", weather, PEOPLE, *more]
    return study("\n\n".join(parts)).qra(cells=20)


def said(result):
    return "\n".join(result.warnings)


def rose(sectors, *directions):
    rows = "".join(f"\nD5,D,5,{1 / len(directions)},{each}" for each in directions)
    return (
        f"Site,Wind sectors\nt,{sectors}\n\n"
        f"Weather,Stability,Wind speed,Weather probability,Wind from{rows}"
    )


def test_sequences_and_states_that_reach_no_release_are_named():
    found = qra(
        "Event tree,fi\nLeak,0.1\nFlood,0.1",
        "Event tree,Sequence,Branch probability,Damage state\nLeak,1,0.1,Fire\nLeak,2,0.9,",
    )
    assert "With no release, and so in none of these figures: Fire." in said(found)
    assert "no damage state, and so in none of these figures: Flood, sequence 2 of Leak." in said(
        found
    )


@pytest.mark.parametrize(
    ("release", "flowed"),
    [
        ("fireball,propane,1000,200,10 min,", "120,000"),
        ("plume,chlorine,90000,10,10 min,", "6,000"),
    ],
)
def test_a_mass_that_is_not_its_rate_times_its_duration_is_refused(release, flowed):
    with pytest.raises(bg.InputError, match=f"row 2: R has a mass .* give {flowed} kg"):
        qra(release=release)


@pytest.mark.parametrize(
    ("release", "larger"),
    [
        ("plume,chlorine,6240,10,10 min,", "plume,chlorine,,10.4,10 min,"),
        ("fireball,propane,118000,200,10 min,", "fireball,propane,120000,,,"),
    ],
)
def test_within_rounding_the_larger_amount_counts(release, larger):
    assert qra(release=release).pll == close(qra(release=larger).pll)


def test_a_flash_fire_with_a_mass_and_a_rate_burns_its_mass_too():
    both = qra(release="flash fire,propane,20000,1,,")
    assert both.pll == close(qra(release="flash fire,propane,20000,,,").pll, 0.01) and both.pll
    assert "both a puff and a plume" in said(both)


@pytest.mark.parametrize(
    ("role", "name", "frequency", "doubted"),
    [
        ("modifier", "Fraction of time area is manned", 0.01, False),
        ("modifier", "Fraction of time wind blows to village", 0.01, False),
        ("modifier", "Fraction of time the flare may ignite it", 0.01, False),
        ("enabling", "Operator in area", 0.01, False),
        ("enabling", "Wind toward village", 0.01, False),
        ("enabling", "Chance of a fatality", 0.01, False),
        ("modifier", "Time at risk", 0.001, False),
        ("modifier", "Fraction of time the school is open", 0.001, True),
        ("enabling", "Unloading is unattended", 0.001, True),
    ],
)
def test_a_condition_counts_once_or_is_named(role, name, frequency, doubted):
    head = {
        "modifier": "Conditional modifier,Modifier probability",
        "enabling": "Enabling condition,Enabling probability",
    }[role]
    found = qra(lopa=f"Scenario,Cause,Frequency,Consequence,{head}\n1,Leak,0.01,Deaths,{name},0.1")
    assert found.sites[0].releases[0].frequency == close(frequency)
    assert (name in said(found)) == doubted


def test_wind_sectors_must_suit_the_rose():
    with pytest.raises(bg.InputError, match=r"2 Wind sectors .* 4 directions"):
        qra(weather=rose(2, 0, 90, 180, 270))
    assert "too widely" in said(qra(weather=rose(4, 240, 270)))
    assert "too widely" in said(qra(weather=rose(1, 270)))
    assert "too widely" not in said(qra(weather=rose(16, 0, 22, 45, 68)))


@pytest.mark.parametrize(("density", "heavy"), [("4", True), ("0.7", False)])
def test_a_puff_is_heavy_by_its_own_density(density, heavy):
    assert ("cloud is dense" in said(qra(release=f"puff,ammonia,20000,,,{density}"))) == heavy


@pytest.mark.parametrize(("name", "idle"), [("chlorin", True), ("Chlorine", False)])
def test_a_substance_that_no_release_uses_is_named(name, idle):
    assert ("used by no release" in said(qra(f"Substance,Molar mass\n{name},71"))) == idle


def test_lethality_rows_of_an_unknown_release_are_refused():
    with pytest.raises(bg.InputError, match="row 2: R01 is in no Releases table"):
        qra("Release,Distance m,Lethality\nR01,0,1")


def test_an_areas_risk_is_no_lower_than_that_of_a_house_in_it():
    winds = "".join(f"D,D,5,{at},{0.45 if at == 240 else 0.05}\n" for at in range(0, 360, 30))
    found = study(
        "Scenario,Cause,Frequency,Consequence\n1,Hose fails,0.005,Toxic cloud\n\n"
        "Release,Effect model,Substance,Rate kg per s,Duration,East m,North m,Scenario\n"
        "R,plume,ammonia,20,30 min,0,0,1\n\n"
        "Population area,East m,North m,Width m,Depth m,People by day,People by night\n"
        "Town,1200,0,2000,3000,50,50\nHouse,201,58,,,1,1\n\n"
        f"Weather,Stability,Wind speed,Wind from,Weather probability\n{winds}"
    )
    risks = {each.name: each.individual_risk for each in found.qra(cells=20).sites[0].places}
    assert risks["Town"] >= risks["House"] > 1e-4


def village(releases, *more, layer=",,,", weather="D5,D,5,,1"):
    return study(
        "\n\n".join(
            [
                f"Scenario,Cause,Frequency,Consequence,Tag,Barrier type,Side,PFD\n1,Leak,1e-3,Cloud,{layer}",
                f"Release,Scenario,Effect model,East m,North m,Substance,Rate kg per s,Duration,Height m\n{releases}",
                f"Weather,Stability,Wind speed,Wind from,Weather probability\n{weather}",
                "Population area,East m,North m,People by day,People by night\nVillage,200,0,100,100",
                *more,
            ]
        )
    ).qra(cells=20)


PLUME = "R,1,plume,0,0,ammonia,20,10 min,"


def test_ppe_saves_nobody_else_and_a_refuge_is_named():
    assert village(PLUME, layer="Mask,ppe,mitigation,0.1").pll == close(village(PLUME).pll)
    warnings = village(PLUME, layer="Refuge,passive,mitigation,0.1").warnings
    assert any("lower everybody's risk: Refuge" in each for each in warnings)


def test_two_releases_with_one_name_do_not_fill_each_others_blanks():
    with pytest.raises(bg.InputError, match="only one of them has a Height m"):
        village(f"{PLUME}\n{PLUME}40")


def test_a_block_of_lethality_rows_needs_its_weather_on_each():
    with pytest.raises(bg.InputError, match="only row for D5"):
        village("R,1,table,0,0,,,,", "Release,Weather,Distance m,Lethality\nR,D5,0,1\n,,300,0.5")


def test_a_class_on_a_coarser_rose_is_named():
    rose = [f"D5,D,5,{at},0.1" for at in range(0, 360, 45)]
    rose += [f"F2,F,2,{at},0.05" for at in range(0, 360, 90)]
    warnings = village(PLUME, weather="\n".join(rose)).warnings
    assert any("F2: given for fewer directions" in each for each in warnings)
