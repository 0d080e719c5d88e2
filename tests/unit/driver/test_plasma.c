#include "support/command_bench.h"

#define ON "{'state': 'on'}"
#define OFF "{'state': 'off'}"
#define DATA_1 "{'data': '01'}"
#define DATA_2 "{'data': '01 00'}"
#define DATA_3 "{'data': '01 00 00'}"
#define DATA_4 "{'data': '01 00 00 00'}"

static const struct command_vector pd_vectors[] = {
    {"power", ON, "8F 00 00 4E 00 DD"},
    {"power", OFF, "8F 00 00 4F 00 DE"},
    {"mute", ON, "8F 00 00 3C 00 CB"},
    {"mute", OFF, "8F 00 00 3D 00 CC"},
    {"connect", NULL, "4F 00 00 39 01 00 89"},
    {"running_sense", NULL, "4F 00 00 88 00 D7"},
    {"get_input", NULL, "0F 00 00 41 00 50"},
    {"get_screen_mode", NULL, "0F 00 00 42 00 51"},
    {"get_picture", NULL, "0F 00 00 45 00 54"},
    {"get_volume", NULL, "0F 00 00 46 00 55"},
    {"get_geometry", NULL, "0F 00 00 47 00 56"},
    {"get_colour_system", NULL, "0F 00 00 4C 00 5B"},
    {"get_failure", NULL, "0F 00 00 3F 00 4E"},
    {"get_condition", NULL, "0F 00 00 40 00 4F"},
    {"get_signal", NULL, "0F 00 00 3E 00 4D"},
    {"get_multi_mode", NULL, "0F 00 00 3B 00 4A"},
    {"get_sound_input", NULL, "0F 00 00 60 00 6F"},
    {"get_multi_display", NULL, "0F 00 00 61 00 70"},
    {"input", DATA_1, "CF 00 00 50 01 01 21"},
    {"screen_mode", DATA_1, "CF 00 00 51 01 01 22"},
    {"volume", DATA_3, "CF 00 00 21 03 01 00 00 F4"},
    {"sound_input", DATA_2, "CF 00 00 05 02 01 00 D7"},
    {"colour_system", DATA_1, "CF 00 00 5C 01 01 2D"},
    {"colour_temperature", DATA_1, "CF 00 00 00 01 01 D1"},
    {"red_gain", DATA_4, "CF 00 00 10 04 01 00 00 00 E4"},
    {"green_gain", DATA_4, "CF 00 00 11 04 01 00 00 00 E5"},
    {"blue_gain", DATA_4, "CF 00 00 12 04 01 00 00 00 E6"},
    {"gamma", DATA_3, "CF 00 00 13 03 01 00 00 E6"},
    {"colour", DATA_3, "CF 00 00 14 03 01 00 00 E7"},
    {"tint", DATA_3, "CF 00 00 15 03 01 00 00 E8"},
    {"sharpness", DATA_3, "CF 00 00 16 03 01 00 00 E9"},
    {"contrast", DATA_3, "CF 00 00 17 03 01 00 00 EA"},
    {"brightness", DATA_3, "CF 00 00 18 03 01 00 00 EB"},
    {"vertical_position", DATA_3, "CF 00 00 19 03 01 00 00 EC"},
    {"horizontal_position", DATA_4, "CF 00 00 1A 04 01 00 00 00 EE"},
    {"phase", DATA_3, "CF 00 00 1B 03 01 00 00 EE"},
    {"clock", DATA_3, "CF 00 00 1C 03 01 00 00 EF"},
    {"height", DATA_3, "CF 00 00 1F 03 01 00 00 F2"},
    {"width", DATA_3, "CF 00 00 20 03 01 00 00 F3"},
    {"auto_picture", DATA_2, "CF 00 00 57 02 01 00 29"},
    {"timer", DATA_1, "CF 00 00 02 01 01 D3"},
    {"multi_mode", DATA_2, "CF 00 00 03 02 01 00 D5"},
    {"setting_mode", DATA_2, "CF 00 00 04 02 01 00 D6"},
    {"config", DATA_1, "CF 00 00 06 01 01 D7"},
    {"multi_display", DATA_2, "CF 00 00 07 02 01 00 D9"},
    {"timer_program", "{'data': '010000000000000000000000'}", "CF 00 00 08 0C 01 00*11 E4"},
    {"set_clock", "{'data': '01000000000000000000'}", "CF 00 00 09 0A 01 00*9 E3"},
    {"raw", "{'command1': '8C', 'command2': '47'}", "8F 00 00 47 00 D6"},
    /* The manual's sum, with its 40 moved into the data. */
    {"raw", "{'command1': 159, 'command2': '0x4F', 'data': '40 00'}", "9F 00 00 4F 02 40 00 30"},
    {0},
};

static const struct command_vector px_vectors[] = {
    {"power", ON, "9F 80 60 4E 00 CD"},
    {"power", OFF, "9F 80 60 4F 00 CE"},
    {"mute", ON, "9F 80 60 3E 00 BD"},
    {"mute", OFF, "9F 80 60 3F 00 BE"},
    {"input", "{'source': 'video1'}", "DF 80 60 47 01 01 08"},
    {"input", "{'source': 'video2'}", "DF 80 60 47 01 02 09"},
    {"input", "{'source': 'video3'}", "DF 80 60 47 01 03 0A"},
    {"input", "{'source': 'hd1'}", "DF 80 60 47 01 05 0C"},
    {"input", "{'source': 'hd2'}", "DF 80 60 47 01 06 0D"},
    {"input", "{'source': 'rgb1'}", "DF 80 60 47 01 07 0E"},
    {"input", "{'source': 'rgb2'}", "DF 80 60 47 01 08 0F"},
    {"input", "{'source': 'rgb3'}", "DF 80 60 47 01 0C 13"},
    {"volume", "{'level': 42}", "DF 80 60 7F 03 05 01 2A 71"},
    {"screen_mode", "{'mode': 'stadium'}", "DF 80 60 51 01 02 13"},
    {"screen_mode", "{'mode': 'zoom'}", "DF 80 60 51 01 03 14"},
    {"screen_mode", "{'mode': 'normal'}", "DF 80 60 51 01 04 15"},
    {"screen_mode", "{'mode': 'full'}", "DF 80 60 51 01 05 16"},
    {"screen_mode", "{'mode': '14:9'}", "DF 80 60 51 01 09 1A"},
    {"screen_mode", "{'mode': '2.35:1'}", "DF 80 60 51 01 0A 1B"},
    {"picture_mode", "{'mode': 'normal'}", "DF 80 60 0A 01 01 CB"},
    {"picture_mode", "{'mode': 'theatre1'}", "DF 80 60 0A 01 02 CC"},
    {"picture_mode", "{'mode': 'theatre2'}", "DF 80 60 0A 01 03 CD"},
    {"picture_mode", "{'mode': 'default'}", "DF 80 60 0A 01 04 CE"},
    {"picture_mode", "{'mode': 'bright'}", "DF 80 60 0A 01 05 CF"},
    {"auto_picture", ON, "DF 80 60 7F 03 03 09 00 4D"},
    {"auto_picture", OFF, "DF 80 60 7F 03 03 09 01 4E"},
    {"cinema_mode", ON, "DF 80 60 C1 01 01 82"},
    {"cinema_mode", OFF, "DF 80 60 C1 01 02 83"},
    {"gamma", "{'level': 3}", "DF 80 60 13 02 01 03 D8"},
    {"power_status", NULL, "1F 80 60 88 00 87"},
    {"failures", NULL, "1F 80 60 3F 00 3E"},
    {"model", NULL, "1F 80 60 17 00 16"},
    {"raw", "{'command1': 'DFh', 'command2': '47', 'data': '07'}", "DF 80 60 47 01 07 0E"},
    {"lobby_pc", NULL, "DF 80 60 47 01 08 0F"},
    {"sleep", NULL, "9F 80 60 4F 00 CE"},
    {0},
};

START_TEST(every_command_has_its_bytes)
{
    struct bench bench;

    bench_open(&bench, "plasma", "{}");
    bench_assert_vectors(&bench, (const struct command_vector *[]){pd_vectors, NULL}, "");
    bench_close(&bench);

    bench_open(&bench, "plasma",
               "{family: px, frames: {lobby_pc: {command1: DF, command2: 47, data: 08},"
               " sleep: {command1: 0x9F, command2: 4Fh, summary: Standby}}}");
    bench_assert_vectors(&bench, (const struct command_vector *[]){px_vectors, NULL}, "");
    bench_close(&bench);
}
END_TEST

static const struct {
    const char *yaml, *address, *power_on;
} addresses[] = {
    {"{}", "none", "8F 00 00 4E 00 DD"},
    {"{address: 1}", "1", "8D 00 00 4E 00 DB"},
    {"{address: 0x100}", "256", "8D FF 00 4E 00 DA"},
    {"{address: 5, unit_id: 5}", "5", "8D 05 00 4E 00 E0"},
    {"{address: 4, multi_screen: yes}", "screen 4", "8C 03 00 4E 00 DD"},
    {"{family: px, address: 5}", "5", "9D 84 60 4E 00 CF"},
    {"{family: px, address: 256}", "256", "9D 8F 6F 4E 00 E9"},
    {"{family: px, address: 2, multi_screen: yes}", "screen 2", "9C 81 60 4E 00 CB"},
    {"{address: ALL}", "all", "8D 00 FF 4E 00 DA"},
    {"{address: all, multi_screen: yes}", "all screens", "8C 00 FF 4E 00 D9"},
    {"{family: px, address: all}", "all", "9D 80 FF 4E 00 6A"},
};

START_TEST(each_way_of_addressing_has_its_bytes_and_timing)
{
    bool is_broadcast = strncmp(addresses[_i].address, "all", 3) == 0;
    struct bench bench;

    bench_open(&bench, "plasma", addresses[_i].yaml);
    struct frame frame = bench_frame(&bench, "power", ON);
    bench_assert_frame(&frame, addresses[_i].power_on);
    ck_assert_str_eq(bench.traits.address, addresses[_i].address);
    ck_assert_int_eq(bench.traits.format.rows, 0);
    ck_assert_int_eq(bench.traits.is_broadcast, is_broadcast);
    ck_assert_int_eq(bench.traits.answers, !is_broadcast);
    ck_assert_int_eq(bench.traits.alone != NULL, _i == 0);
    ck_assert_int_eq(frame.reply_us, is_broadcast ? 0 : MILLISECONDS(1500));
    ck_assert_int_eq(frame.busy_us, is_broadcast ? 0 : SECONDS(30));
    ck_assert_int_eq(frame.gap_us, MILLISECONDS(is_broadcast ? 5 : 4));
    bench_close(&bench);
}
END_TEST

START_TEST(only_power_on_starts_the_warm_up)
{
    struct bench bench;

    bench_open(&bench, "plasma", "{warmup: 7s}");
    ck_assert_int_eq(bench.traits.warmup_us, SECONDS(7));
    ck_assert(bench_frame(&bench, "power", ON).powers_on);
    ck_assert(bench_frame(&bench, "raw", "{'command1': '8F', 'command2': '4E'}").powers_on);
    ck_assert(!bench_frame(&bench, "power", OFF).powers_on);
    bench_close(&bench);
}
END_TEST

START_TEST(the_probe_only_reads)
{
    struct frame frame = {0};
    struct bench bench;

    bench_open(&bench, "plasma", _i ? "{family: px}" : "{family: pd}");
    bench.driver->probe(bench.settings, &frame);
    bench_assert_frame(&frame, _i ? "1F 80 60 88 00 87" : "4F 00 00 88 00 D7");
    bench_close(&bench);
}
END_TEST

static const char *const bad_configs[][2] = {
    {"{address: 0}", "0 is not a set ID; give 1 to 256, or all"},
    {"{address: 257}", "257 is not a set ID"},
    {"{address: every}", "'every' is not a whole number"},
    {"{address: 5, multi_screen: yes}", "5 is not a screen number; give 1 to 4"},
    {"{multi_screen: yes}", "multi_screen needs an address"},
    {"{unit_id: 3}", "unit_id needs an address"},
    {"{address: all, unit_id: 3}", "unit_id needs an address"},
    {"{frames: [1]}", "frames must be"},
    {"{frames: {power: {command1: 8F, command2: 4E}}}", "'power' is a command of this family"},
    {"{frames: {My input: {command1: 8F, command2: 4E}}}", "lower-case letters"},
    {"{frames: {a: {command1: 8F}}}", "command2"},
    {"{frames: {a: {command1: 143, command2: 4E}}}", "command1: '143' is not one byte in hex"},
    {"{frames: {a: {command1: 3F, command2: 4E}}}", "marks a reply; try 1F"},
    {"{frames: {a: {command1: 8F, command2: 4E, data: 1}}}", "data: '1' is not hex bytes"},
};

START_TEST(a_bad_config_is_explained)
{
    bench_assert_refused("plasma", bad_configs[_i][0], bad_configs[_i][1]);
}
END_TEST

static const char *const mistakes[][4] = {
    {"{}", "volume", DATA_2, "2 is too few; give hex digits for 3 bytes"},
    {"{}", "cinema_mode", ON, "there is no command 'cinema_mode'"},
    {"{family: px}", "volume", "{'level': 43}", "from 0 to 42"},
    {"{family: px}", "input", "{'source': 'hdmi'}", "hd2, rgb1, rgb2 or rgb3"},
    {"{family: px, address: all}", "power_status", NULL, "there is no command 'power_status'"},
    {"{}", "raw", "{'command1': '3F', 'command2': '4E'}", "marks a reply"},
    {"{}", "raw", "{'command1': 256, 'command2': '4E'}", "does not fit in a byte; give 00 to FF"},
    {"{}", "raw", "{'command1': '8F', 'command2': '-1'}", "not one byte in hex"},
    {"{}", "raw", "{'command1': '8F', 'command2': '4E 00'}", "not one byte in hex"},
};

START_TEST(a_bad_command_is_explained)
{
    const char *const *row = mistakes[_i];

    bench_assert_mistake("plasma", row[0], row[1], row[2], row[3]);
}
END_TEST

#define PX_ACK " 3F 60 80 4E 00 6D "

/* What follows "power on". */
static const char *const inputs[][3] = {
    {"{family: px}", PX_ACK, "ack"},
    {"{family: px}", "37 60 80 4E 00 65 37 60 80 4E 00 65" PX_ACK, "busy busy ack"},
    {"{family: px}", "3B 60 80 4E 00 69", "refused"},
    {"{family: px}", "33 60 80 4E 00 61", "refused"},
    {"{family: px}", "1F 60 E0 88 00 E7" PX_ACK, "unasked ack"},
    {"{family: px}", "3F 60 80 4F 00 6E", "unasked"},
    {"{family: px}", "3F 60 84 4E 00 71", "unasked"},
    {"{family: px}", "3F 60 80 4E 00", "partial"},
    {"{family: px}", "3F 60 80 4E 00 6C" PX_ACK, "noise ack"},
    {"{family: px}", "9F 80 60 4E 00 CD" PX_ACK, "noise ack"},
    {"{family: px}", "FF 00 00 00 20" PX_ACK, "noise ack"},
    {"{family: px, address: 5}", "3D 12 34 4E 00 D1", "ack"},
    {"{}", "2F 00 00 4E 00 7D", "ack"},
    {"{address: 5}", "2D 04 00 4E 00 7F", "ack"},
    {"{address: 5}", "2D 00 04 4E 00 7F", "ack"},
    {"{address: 5}", "2D 00 00 4E 00 7B", "ack"},
    {"{address: 5}", "2D 05 00 4E 00 80", "unasked"},
    {"{address: 5}", "2D 00 05 4E 00 80", "unasked"},
};

START_TEST(replies_are_told_apart_however_they_are_split)
{
    struct bench bench;

    bench_open(&bench, "plasma", inputs[_i][0]);
    struct frame request = bench_frame(&bench, "power", ON);
    for (size_t lump = 1; lump <= 18; lump++)
        bench_assert_hears(&bench, &request, inputs[_i][1], lump, inputs[_i][2]);
    bench_close(&bench);
}
END_TEST

START_TEST(no_stray_byte_swallows_the_reply)
{
    struct bench bench;

    bench_open(&bench, "plasma", "{family: px}");
    struct frame request = bench_frame(&bench, "power", ON);
    for (unsigned stray = 0; stray <= UINT8_MAX; stray++) {
        struct buffer hex = {0};

        for (int i = 0; i < _i; i++)
            buffer_printf(&hex, "%02X ", stray);
        buffer_add_text(&hex, PX_ACK);
        bench_assert_hears(&bench, &request, hex.data, 1, "noise ack");
        buffer_release(&hex);
    }
    bench_assert_hears(&bench, NULL, PX_ACK, 1, "unasked");
    bench_close(&bench);
}
END_TEST

static const char *const readings[][4] = {
    {"{family: px}", "power_status", "7F 60 80 88 01 04 EC", "{'power': 'standby', 'data': '04'}"},
    {"{family: px}", "power_status", "7F 60 80 88 01 01 E9", "{'power': 'on', 'data': '01'}"},
    {"{family: px}", "failures", "7F 60 80 3F 02 FF FF 9E", "{'failures': [], 'data': 'FF FF'}"},
    {"{family: px}", "failures", "7F 60 80 3F 02 F6 00 96",
     "{'failures': ['panel', 'fan'], 'data': 'F6 00'}"},
    {"{family: px}", "failures", "7F 60 80 3F 02 09 00 A9",
     "{'failures': ['temperature', 'sensor'], 'data': '09 00'}"},
    {"{family: px}", "model", "7F 60 80 17 0C 1F 27 80 04 02 25 1C 09 96 10 96 96 6A",
     "{'model': 'PX-42VM9 A', 'data': '1F 27 80 04 02 25 1C 09 96 10 96 96'}"},
    {"{}", "get_input", "6F 00 00 41 01 02 B3", "{'data': '02'}"},
};

START_TEST(known_layouts_are_decoded)
{
    struct bench bench;

    bench_open(&bench, "plasma", readings[_i][0]);
    struct frame request = bench_frame(&bench, readings[_i][1], NULL);
    bench_assert_decodes(&bench, &request, readings[_i][2], readings[_i][3]);
    bench_close(&bench);
}
END_TEST

START_TEST(the_ack_of_mute_off_is_not_a_list_of_failures)
{
    struct bench bench;

    bench_open(&bench, "plasma", "{family: px}");
    struct frame request = bench_frame(&bench, "failures", NULL);
    bench_assert_hears(&bench, &request, "3F 60 80 3F 00 5E", 1, "unasked");
    bench_close(&bench);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("plasma");
    TCase *tests = tcase_create("plasma");

    tcase_add_test(tests, every_command_has_its_bytes);
    tcase_add_loop_test(tests, each_way_of_addressing_has_its_bytes_and_timing, 0,
                        COUNT_OF(addresses));
    tcase_add_test(tests, only_power_on_starts_the_warm_up);
    tcase_add_loop_test(tests, the_probe_only_reads, 0, 2);
    tcase_add_loop_test(tests, a_bad_config_is_explained, 0, COUNT_OF(bad_configs));
    tcase_add_loop_test(tests, a_bad_command_is_explained, 0, COUNT_OF(mistakes));
    tcase_add_loop_test(tests, replies_are_told_apart_however_they_are_split, 0, COUNT_OF(inputs));
    tcase_add_loop_test(tests, no_stray_byte_swallows_the_reply, 1, 4);
    tcase_add_loop_test(tests, known_layouts_are_decoded, 0, COUNT_OF(readings));
    tcase_add_test(tests, the_ack_of_mute_off_is_not_a_list_of_failures);
    suite_add_tcase(suite, tests);
    return suite;
}
