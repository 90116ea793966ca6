"""The worked cases of Crowl and Louvar, the Yellow Book and the Purple Book."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from evaluators.people import dispersion, harm
from tests.helpers import close, study

AXIS = np.array(0.0)


def test_a_plume_from_a_stack():
    sy, sz = dispersion.plume_sigmas("B")(np.array(1000.0))
    assert dispersion.plume(10, 3.5, sy, sz, AXIS, height=100) == close(35.1e-6, 0.01)


def test_a_puff():
    assert dispersion.puff(10, *dispersion.puff_sigmas("B")(np.array(100.0)), AXIS) == close(
        8.86e-4, 0.01
    )


def test_an_explosion():
    tnt = harm.tnt_mass(1000, 802.3 / 16.04, 0.02)
    assert (tnt, harm.overpressure(tnt, np.array(50.0))) == close((214, 25_500), 0.01)


def test_a_fireball():
    assert harm.fireball(19_775, 16) == close((80.68, 11.15, 0.314), 0.01)


def test_the_probit_of_carbon_monoxide():
    strength = dispersion.plume(100, 5, np.array(28.8), np.array(10.3), AXIS, 1, 1)
    probit = harm.toxic_probit(-7.4, 1, 1, strength * 1e6, 30)
    assert (strength, probit, harm.chance_of_death(probit)) == close((0.0213, 5.97, 0.833), 0.01)


def test_the_purple_books_risk_through_the_grid():
    own = f"{28.8 / 361},{10.3 / 361}"
    found = study(f"""
        Site,Scenario,Cause,Frequency,Consequence
        P,1,Pipe breaks,5e-7,Cloud

        Site,Release,Scenario,Effect model,Substance,Rate kg per s,Duration,Height m,East m,North m
        P,CO,1,plume,carbon monoxide,100,30 minutes,1,0,0

        Site,Weather,Stability,Wind speed,Wind from,Weather probability,Sigma y factor,Sigma z factor
        P,D5,D,5,210,0.0368,{own}
        P,D5,D,5,30,0.9632,{own}
    """)
    grid, bearing = found.risk_grid("P"), np.radians(30)
    risk = RegularGridInterpolator((grid.north, grid.east), np.array(grid.risk))
    # The book spreads the whole cloud over its sector, so its figure is the risk summed along the arc.
    arc = bearing + np.radians(np.arange(-45, 45) + 0.5)
    assert risk(np.c_[361 * np.cos(arc), 361 * np.sin(arc)]).sum() / 30 == close(7.0e-9, 0.05)
    assert risk([361 * np.cos(bearing), 361 * np.sin(bearing)])[0] == close(7.0e-9, 0.05)


def test_the_near_field_and_the_outline_of_a_dense_plume():
    """Britter and McQuaid's equations, as GasDispersion.jl has them."""

    def share(x, y=0.0):
        sigmas = dispersion.plume_sigmas("D")
        return dispersion.dense_plume(4.9, 2.45, 2, sigmas, np.array(x), np.array(y)) / 2.45

    # q = 2, u = 2 and g0 = 9.81, so D = 1 and the buoyancy length is 2.4525.
    assert [share(x) for x in (10.0, 30.0)] == close([306 / 406, 306 / 1206], 0.005)
    assert (share(-5.40), share(-5.41)) == close((1, 0), 0.005)  # D / 2 + 2 lengths
    assert (share(0.0, 20.61), share(0.0, 20.63)) == close((1, 0), 0.005)  # D + 8 lengths
    assert share(100.0, 93.2) > 0 and share(100.0, 93.3) == 0  # 20.62 + 2.5 x 24,525^(1/3)


def cloud(cells, stability, wind):
    return study(
        "Scenario,Cause,Freq,Consequence\nS-1,Leak,1,Cloud\n\n"
        "Release,Scenario,East m,North m,Effect model,Substance,Mass kg,Rate kg per s,Duration,"
        f"Stored as,Gas density\nR,S-1,0,0,{cells}\n\n"
        f"Weather,Stability,Wind speed,Weather probability\nW,{stability},{wind},1\n\n"
        "Population area,East m,North m\nNear,100,0\nMiddle,400,0\nFar,1500,0"
    ).qra(cells=20)


def reach(*given):
    return cloud(*given).sites[0].releases[0].reach / 1.03  # the margin that a footprint adds


@pytest.mark.parametrize("stored", ["", "refrigerated"])
def test_the_burro_spill_of_lng(stored):
    assert reach(f"flash fire,methane,,97.9,174 s,{stored},", "D", 10.9) == close(367, 0.03)


@pytest.mark.parametrize("state", [",", "gas,", ",1.83"])
def test_ten_tonnes_of_propane_at_once(state):
    assert reach(f"flash fire,propane,10000,,,{state}", "F", 1.5) == close(261, 0.03)


@pytest.mark.parametrize("release", ["dense plume,ammonia,,50,5 min", "dense puff,ammonia,9000,,"])
def test_an_unknown_state_is_the_worst_of_all_and_no_model_is_swapped_in_silence(release):
    results = {each: cloud(f"{release},{each},", "D", 4) for each in ("", "gas", "pressurised")}
    risk = {w: np.array([p.individual_risk for p in r.sites[0].places]) for w, r in results.items()}
    assert all(risk[""] >= np.maximum(risk["gas"], risk["pressurised"]) * 0.9)
    assert max(risk["pressurised"]) > 2 * max(risk["gas"])
    assert "stands in" in str(results["gas"].warnings)
    assert "Stored as is blank" in str(results[""].warnings)


@pytest.mark.parametrize(("metres", "slab"), [(429, 0.01874), (1006, 0.004854), (2058, 0.001446)])
def test_flashing_ammonia_is_not_thinner_than_slab_has_it(metres, slab):
    """SLAB's example of a horizontal jet (Ermak, 1990), as GasDispersion.jl keeps its output."""
    pure, aerosol = 17.03 / 23.64, 5.41
    x, sigmas = np.array(float(metres)), dispersion.plume_sigmas("D")
    ours = dispersion.dense_plume(107.87, aerosol, 4.5, sigmas, x, AXIS) / pure
    assert 0.8 < ours / slab < 3.5
