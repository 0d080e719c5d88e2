/* What goes on the bus, and in what order. */
#include "support/sites.h"

#define WALL(name, address, keys) name ": {address: " address ", model: wd1x24, " keys "},"
#define TERMINAL(keys) PORT_WITH("rkd", keys, "t: {model: tlx-711a, mode: graphic}")

static struct rig rig;
static struct rig_line *line;

static void open_site(const char *config)
{
    rig_open_settled(&rig, config);
    line = rig_line(&rig, "p");
}

static void close_rig(void)
{
    rig_close(&rig);
}

START_TEST(a_burst_collapses_to_the_newest)
{
    open_site(ONE_SIGN(""));
    int first = rig_send(&rig, "show", "'display':'a','text':'first'"), last = 0;

    rig_await_frames(line, 1);
    for (int i = 0; i < 100; i++)
        last = rig_send(&rig, "show", "'display':'a','text':'%d'", i);
    assert_outcome(rig_wait(&rig, last), "a", "acknowledged", 1);
    assert_outcome(rig_reply(&rig, first), "a", "acknowledged", 1);
    for (int id = first + 1; id < last; id++)
        assert_outcome(rig_reply(&rig, id), "a", "superseded", 0);
    ck_assert_uint_eq(line->frame_count, 2);
    ck_assert_str_eq(rig_row(&rig, "a", 0), "99");
    ck_assert_str_eq(rig_show(&rig, "a", "99"), "unchanged");
}
END_TEST

START_TEST(only_changed_cells_go_until_an_ack_is_missed)
{
    open_site(ONE_SIGN(""));
    rig_show(&rig, "a", "Output 1280");
    rig_show(&rig, "a", "Output 1281");
    ck_assert_uint_eq(line->frames[1].length, 12);

    wire_inject(line->wire, FAULT_LOST_ACK, 1);
    assert_outcome(rig_call(&rig, "show", "'display':'a','text':'Output 1282'"), "a",
                   "acknowledged", 2);
    ck_assert(!rig_frame_has(&line->frames[2], "Output"));
    ck_assert(rig_frame_has(&line->frames[3], "Output 1282"));
}
END_TEST

START_TEST(a_nack_is_retried_and_then_explained)
{
    open_site(ONE_SIGN(""));
    wire_inject(line->wire, FAULT_NACK, 3);
    json_t *reply = rig_call(&rig, "show", "'display':'a','text':'Hello'");

    assert_outcome(reply, "a", "refused", 3);
    assert_contains(json_text_at(reply_entry(reply, "a"), "reason"), "NACK");
    rig_advance(&rig, SECONDS(2));
    ck_assert_str_eq(rig_row(&rig, "a", 0), "Hello");
}
END_TEST

START_TEST(displays_take_turns)
{
    open_site(THREE_SIGNS(""));
    for (int i = 0; line->frame_count < 30; i++) {
        rig_send(&rig, "show", "'display':['a','b','c'],'text':'%d','wait':false", i);
        rig_advance(&rig, MILLISECONDS(1));
    }
    for (int i = 0; i < 30; i++)
        ck_assert_int_eq(line->frames[i].bytes[2], '1' + i % 3);
}
END_TEST

START_TEST(an_alarm_is_behind_only_the_frame_in_flight)
{
    open_site(THREE_SIGNS("refresh: 200ms,"));
    for (int i = 0; i < 300 + 7 * _i; i++) {
        rig_send(&rig, "show", "'display':['a','b','c'],'text':'%d','wait':false", i);
        rig_advance(&rig, MILLISECONDS(1));
    }

    size_t before = line->frame_count;
    rig_send(&rig, "show", "'display':'%c','text':'FIRE','key':'fire','priority':100",
             'a' + _i % 3);
    ck_assert(rig_frame_has(rig_await_frames(line, before + 1), "FIRE"));
}
END_TEST

START_TEST(an_alarm_overtakes_a_retry_and_tells_the_loser)
{
    open_site(ONE_SIGN(""));
    wire_inject(line->wire, FAULT_LOST_FRAME, 1);
    int counter = rig_send(&rig, "show", "'display':'a','text':'1280'");

    rig_await_frames(line, 1);
    assert_outcome(
        rig_call(&rig, "show", "'display':'a','text':'FIRE','key':'fire','priority':100"), "a",
        "acknowledged", 1);
    ck_assert_str_eq(reply_delivery(rig_reply(&rig, counter), "a"), "hidden");
    ck_assert_uint_eq(line->frame_count, 2);
}
END_TEST

START_TEST(scrolling_takes_only_spare_time)
{
    open_site(PORT_WITH("fdan", "", SIGN("a", "1", "scroll_time: 50ms") SIGN("b", "2", "")));
    rig_call(&rig, "show",
             "'display':'a','overflow':'scroll','text':'A text that is much too long'");
    rig_advance(&rig, SECONDS(2));
    ck_assert_uint_gt(line->frame_count, 10);

    line->frame_count = 0;
    for (int i = 0; line->frame_count < 40; i++) {
        rig_send(&rig, "show", "'display':'b','text':'%d','priority':0,'wait':false", i);
        rig_advance(&rig, MILLISECONDS(1));
    }
    for (int i = 0; i < 40; i++)
        ck_assert_int_eq(line->frames[i].bytes[2], '2');
}
END_TEST

START_TEST(refresh_never_clears_and_mends_a_busy_sign)
{
    open_site(ONE_SIGN("refresh: 30s,"));
    rig_show(&rig, "a", "Output 0");
    wire_power_cycle(line->wire, 0);
    line->frame_count = 0;
    for (int i = 1; i <= 31; i++) {
        rig_send(&rig, "show", "'display':'a','text':'Output %d'", i);
        rig_advance(&rig, SECONDS(1));
    }
    ck_assert_str_eq(rig_row(&rig, "a", 0), "Output 31");
    for (size_t i = 0; i < line->frame_count; i++)
        ck_assert_int_eq(line->frames[i].bytes[3], 0x07);
}
END_TEST

START_TEST(an_idle_site_without_refresh_sets_no_timer)
{
    open_site(THREE_SIGNS(""));
    rig_show(&rig, "a", "Hello");
    rig_advance(&rig, SECONDS(61));
    ck_assert_int_eq(timers_next(rig.clock.timers), TIME_NEVER);
}
END_TEST

START_TEST(waiting_signs_share_one_commit)
{
    open_site(
        PORT_WITH("walldisplay", "", WALL("a", "A", "") WALL("b", "B", "") WALL("c", "C", "")));
    int id = rig_send(&rig, "show", "'display':['a','b','c'],'text':'Hello'");

    ck_assert(rig_frame_has(rig_await_frames(line, 4), "ZD001"));
    ck_assert_ptr_null(rig_reply(&rig, id));
    ck_assert_str_eq(rig_row(&rig, "a", 0), "");
    assert_outcome(rig_wait(&rig, id), "c", "sent", 1);
    rig_advance(&rig, SECONDS(1));
    ck_assert_uint_eq(line->frame_count, 4);
    ck_assert_str_eq(rig_row(&rig, "a", 0), "Hello");
}
END_TEST

START_TEST(an_alarm_is_committed_before_other_signs_are_staged)
{
    const char *victim = _i ? "a" : "c";

    open_site(
        PORT_WITH("walldisplay", "", WALL("a", "A", "") WALL("b", "B", "") WALL("c", "C", "")));
    rig_send(&rig, "show", "'display':['a','b'],'text':'Hello'");
    rig_await_frames(line, 1);
    rig_call(&rig, "show", "'display':'%s','text':'FIRE','key':'fire','priority':100", victim);
    ck_assert(rig_frame_has(&line->frames[1], "FIRE"));
    ck_assert(rig_frame_has(&line->frames[2], "ZD001"));
    rig_advance(&rig, SECONDS(1));
    ck_assert(rig_screen_is_wanted(&rig, "a") && rig_screen_is_wanted(&rig, "b"));
}
END_TEST

START_TEST(two_signs_build_their_lists_without_mixing_them)
{
    open_site(PORT_WITH("walldisplay", "",
                        WALL("a", "A", "software: 6txt") WALL("b", "B", "software: 6txt")));
    rig_call(&rig, "show", "'display':['a','b'],'text':'one\\ntwo\\nthree'");
    rig_advance(&rig, SECONDS(1));
    ck_assert_int_eq(rig_screen(&rig, "a")->pages, 3);
    ck_assert(rig_screen_is_wanted(&rig, "a") && rig_screen_is_wanted(&rig, "b"));
}
END_TEST

START_TEST(a_beep_is_never_repeated)
{
    open_site(TERMINAL(""));
    wire_inject(line->wire, FAULT_LOST_ACK, 1);
    assert_outcome(rig_call(&rig, "command", "'display':'t','name':'beep'"), "t", "no_ack", 1);
    rig_advance(&rig, SECONDS(30));
    ck_assert_int_eq(rig_log_count(&rig, "offline"), 0);
}
END_TEST

START_TEST(warm_up_holds_one_monitor_and_keeps_its_order)
{
    open_site(PORT_WITH("plasma", "",
                        "m: {family: px, address: 1, warmup: 20s}, n: {family: px, address: 2}"));
    int on = rig_send(&rig, "command", "'display':'m','name':'power','args':{'state':'on'}");
    int mute = rig_send(&rig, "command", "'display':'m','name':'mute','args':{'state':'on'}");

    assert_outcome(rig_wait(&rig, on), "m", "acknowledged", 1);
    usec_t powered = rig.clock.now;
    assert_outcome(rig_call(&rig, "command", "'display':'n','name':'power_status'"), "n",
                   "acknowledged", 1);
    ck_assert_ptr_null(rig_reply(&rig, mute));
    assert_outcome(rig_wait(&rig, mute), "m", "acknowledged", 1);
    ck_assert_int_eq(line->frames[2].at, powered + SECONDS(20));
}
END_TEST

START_TEST(after_a_broadcast_a_monitor_takes_the_longer_warm_up)
{
    const char *monitor = _i ? "slow" : "quick";

    open_site(
        PORT_WITH("plasma", "",
                  "slow: {family: px, address: 1, warmup: 15s}, "
                  "quick: {family: px, address: 2, warmup: 2s}, both: {family: px, address: all}"));
    rig_call(&rig, "command", "'display':'both','name':'power','args':{'state':'on'}");
    usec_t powered = rig.clock.now;

    assert_outcome(
        rig_call(&rig, "command", "'display':'%s','name':'mute','args':{'state':'on'}", monitor),
        monitor, "acknowledged", 1);
    ck_assert_int_eq(line->frames[1].at, powered + SECONDS(_i ? 15 : 10));
}
END_TEST

START_TEST(scan_finds_those_that_answer)
{
    open_site(THREE_SIGNS(""));
    rig_set_dead(&rig, "b", true);
    int first = rig_send(&rig, "scan", "'port':'p'");
    ck_assert_str_eq(rig_show(&rig, "a", "Still served"), "acknowledged");
    json_t *found = json_at(rig_call(&rig, "scan", "'port':'p'"), "result.addresses");

    ck_assert_uint_eq(json_array_size(found), 2);
    ck_assert_str_eq(json_text_at(found, "0.address"), "1");
    ck_assert_str_eq(json_text_at(found, "1.display"), "c");
    ck_assert(json_equal(found, json_at(rig_reply(&rig, first), "result.addresses")));
}
END_TEST

START_TEST(urgent_text_does_not_starve_the_same_displays_commands)
{
    open_site(ONE_SIGN(""));
    int ping = 0;

    for (int i = 0; i < 1000; i++) {
        rig_send(&rig, "show", "'display':'a','text':'%d','priority':60,'wait':false", i);
        if (i == 10)
            ping = rig_send(&rig, "command", "'display':'a','name':'ping'");
        rig_advance(&rig, MILLISECONDS(1));
    }
    assert_outcome(rig_reply(&rig, ping), "a", "acknowledged", 1);
}
END_TEST

START_TEST(commands_do_not_starve_the_same_displays_text)
{
    open_site(ONE_SIGN(""));
    for (int i = 0; i < 5; i++)
        rig_send(&rig, "command", "'display':'a','name':'ping'");
    for (int i = 0; i < 250; i++) {
        rig_send(&rig, "command", "'display':'a','name':'ping'");
        rig_send(&rig, "show", "'display':'a','text':'%d'", i);
        rig_advance(&rig, MILLISECONDS(10));
    }
    ck_assert_str_ne(rig_row(&rig, "a", 0), "");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("bus");
    TCase *tests = tcase_create("bus");

    tcase_add_checked_fixture(tests, NULL, close_rig);
    tcase_add_test(tests, a_burst_collapses_to_the_newest);
    tcase_add_test(tests, only_changed_cells_go_until_an_ack_is_missed);
    tcase_add_test(tests, a_nack_is_retried_and_then_explained);
    tcase_add_test(tests, displays_take_turns);
    tcase_add_loop_test(tests, an_alarm_is_behind_only_the_frame_in_flight, 0, 60);
    tcase_add_test(tests, an_alarm_overtakes_a_retry_and_tells_the_loser);
    tcase_add_test(tests, scrolling_takes_only_spare_time);
    tcase_add_test(tests, refresh_never_clears_and_mends_a_busy_sign);
    tcase_add_test(tests, an_idle_site_without_refresh_sets_no_timer);
    tcase_add_test(tests, waiting_signs_share_one_commit);
    tcase_add_loop_test(tests, an_alarm_is_committed_before_other_signs_are_staged, 0, 2);
    tcase_add_test(tests, two_signs_build_their_lists_without_mixing_them);
    tcase_add_test(tests, a_beep_is_never_repeated);
    tcase_add_test(tests, warm_up_holds_one_monitor_and_keeps_its_order);
    tcase_add_loop_test(tests, after_a_broadcast_a_monitor_takes_the_longer_warm_up, 0, 2);
    tcase_add_test(tests, scan_finds_those_that_answer);
    tcase_add_test(tests, urgent_text_does_not_starve_the_same_displays_commands);
    tcase_add_test(tests, commands_do_not_starve_the_same_displays_text);
    suite_add_tcase(suite, tests);
    return suite;
}
