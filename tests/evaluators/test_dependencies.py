from tests.helpers import close, study


def test_what_a_barrier_needs(tank_farm):
    needs = {each.name: each for each in tank_farm.depends("North Terminal/SIF-102").needs}
    assert needs["Regional grid"].path == (
        *("SIF-102", "XV-102", "Air header", "Air compressor", "Switchboard 2", "Regional grid"),
    )
    assert (needs["Regional grid"].fail_safe, needs["XV-102"].fail_safe) == (True, False)
    assert {"Level switch type A", "Instrument contractor"} <= needs.keys()


def test_a_dangerous_path_is_shown_even_if_a_fail_safe_one_is_shorter():
    found = study("""
        Cause,Consequence,Barrier tag,PFD,Components,Fail-safe components
        A,B,X,0.1,Valve,Air

        Component,Depends on
        Valve,Air
    """)
    (use,) = found.depends("Air").scenarios
    assert (use.path, use.fail_safe) == (("X", "Valve", "Air"), False)


def test_a_model_ties_two_sites(tank_farm):
    found = tank_farm.depends("level switch type a")
    assert found.sites == ("North Terminal", "South Terminal")
    assert [use.scenario for use in found.scenarios] == ["NT-01", "NT-02", "NT-05", "ST-01"]


def affected(found, *names):
    return {row.id: row for row in found.impact(*names).scenarios if row.affected}


def test_the_twin_of_a_bypassed_layer_gets_its_credit_back(tank_farm):
    (row,) = affected(tank_farm, "SIF-201").values()
    assert (row.lost, row.regained, row.after) == (
        ("SIF-201",),
        ("SIF-202",),
        close(0.1 * 0.05 * 0.01),
    )


def test_failures_add_up_and_causes_are_set_off(tank_farm):
    rows = affected(tank_farm, "Regional grid", "PSV-203", "Ship pump")
    assert (rows["NT-03"].no_layer_left, rows["NT-03"].after, rows["NT-03"].chance_on_demand) == (
        True,
        0.1,
        1,
    )
    assert [id for id, row in rows.items() if row.sets_off_cause] == ["NT-03", "NT-05"]
    assert [id for id, row in rows.items() if row.now_misses_target] == ["ST-01"]


def test_a_failed_management_system_takes_its_barriers_along(tank_farm):
    assert affected(tank_farm, "South operations")["ST-02"].after == close(0.1 * 0.5 * 0.1)


def test_shared_agrees_with_failing_each_thing_in_turn(tank_farm):
    result = tank_farm.shared()
    assert len(result.shared) > 8 and len(result.barriers) == 16
    for each in (*result.shared, *result.barriers):
        rows = tank_farm.impact(each.ref).scenarios
        added = sum(row.after - row.before for row in rows if row.before)
        assert each.added_frequency == close(added, 1e-6), each.ref
        assert each.left_with_no_layer == sum(row.no_layer_left for row in rows)
    singles = [each.single_point for each in result.shared]
    assert singles == sorted(singles, reverse=True) and singles[0]


def test_the_critical_control_list_leads_with_what_is_overdue(tank_farm):
    first = tank_farm.shared().barriers[0]
    assert (first.name, first.test_status, first.owner) == (
        "PSV-205",
        "overdue",
        "North maintenance",
    )
