/* Shorthands for tests of the Modbus bridge without its I/O, between a fake PLC and the whole
 * gateway, on a fake clock. Each test ends with stop(). */
#pragma once

#include "support/modbus_rig.h"
#include "support/sites.h"

#define FIELD "fields: {n: {row: 2, column: 1, width: 6}}"
#define SIGNS(b_keys, members)                                                                     \
    PORT_WITH("fdan", "", SIGN("a", "1", FIELD) SIGN("b", "2", b_keys))                            \
    "groups: {all: " members "}\n"
#define SITE SIGNS(FIELD, "[a, b]")

#define NAMED(name, lists) "plcs: {" name ": {device: 'tcp://plc', " lists "}}"
#define PLC(lists) NAMED("press", lists)
#define COUNTER "values: [{holding: 0, display: a, field: n}],"

static struct rig rig;
static struct fake_plc plc;
static struct modbus_rig bridge = {.rig = &rig, .plc = &plc};

static inline void run(double seconds)
{
    modbus_rig_run(&bridge, (usec_t)(seconds * 1e6));
}

static inline void start(const char *config)
{
    rig_open_settled(&rig, SITE);
    modbus_rig_start(&bridge, config);
    run(0.5);
}

static inline void stop(void)
{
    modbus_rig_kill(&bridge);
    rig_close(&rig);
}

static inline void assert_status(const char *expected)
{
    struct buffer line = {0};

    tracker_describe(bridge.tracker, &line);
    ck_assert_str_eq(buffer_text(&line), expected);
    buffer_release(&line);
}

#define assert_row(display, row, text) ck_assert_str_eq(rig_row(&rig, display, row), text)
#define holding plc.memory[TABLE_HOLDING]
#define coil plc.memory[TABLE_COIL]
