/* How the Modbus bridge writes the signs' health back to a PLC. */
#include "support/modbus_fixture.h"

START_TEST(health_is_written_only_when_the_plc_holds_another)
{
    start(PLC(COUNTER "health: [{coil: 10, display: a}, {holding: 9, display: all, invert: yes},"
                      "{coil: 11, display: nowhere}]"));
    run(10);
    ck_assert(coil[10] == 1 && holding[9] == 0 && coil[11] == 0);
    ck_assert_int_eq(plc.writes, 1);
    ck_assert_int_eq(rig_log_count(&rig, "no such display"), 1);

    coil[10] = 0; /* the PLC has restarted */
    rig_set_dead(&rig, "b", true);
    rig_show(&rig, "b", "x");
    run(3);
    ck_assert(coil[10] == 1 && holding[9] == 1);

    rig_plug(rig_line(&rig, "p"), false);
    run(1);
    ck_assert_int_eq(coil[10], 0);
    rig_set_dead(&rig, "b", false);
    rig_plug(rig_line(&rig, "p"), true);
    run(3);
    ck_assert_int_eq(coil[10], 1);

    bridge.signs.state = SIGNS_DAEMON_LOST;
    run(0.3);
    ck_assert_int_eq(coil[10], 0);
    ck_assert_int_eq(plc.writes, 8);
}
END_TEST

START_TEST(a_write_that_fails_is_logged_once_and_costs_no_value)
{
    plc.is_missing[10] = true;
    plc.ignores_missing = _i;
    start(PLC(COUNTER "health: [{coil: 10, display: a}], timeout: 200ms"));
    run(60);
    assert_row("a", 1, "0");
    ck_assert_int_eq(rig_log_count(&rig, "cannot write it"), 1);
    ck_assert_int_le(plc.writes, 8);
    assert_status("1 of 1 PLCs answer: press; items with a fault in the log: 1");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("modbus_health");
    TCase *tests = tcase_create("health");

    tcase_add_checked_fixture(tests, NULL, stop);
    tcase_add_test(tests, health_is_written_only_when_the_plc_holds_another);
    tcase_add_loop_test(tests, a_write_that_fails_is_logged_once_and_costs_no_value, 0, 2);
    suite_add_tcase(suite, tests);
    return suite;
}
