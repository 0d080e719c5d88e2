#include "base/alloc.h"
#include "bus/engine.h"

static void finish(struct bus *bus, const struct outcome *outcome)
{
    json_t *found = bus->scan.found;

    turns_leave(&bus->scan.turn);
    bus->scan.found = NULL;
    bus->events->scanned(bus->owner, outcome);
    json_decref(found);
}

void scan_fail(struct bus *bus, const char *reason)
{
    if (bus->scan.found)
        finish(bus, &(struct outcome){.delivery = DELIVERY_PORT_DOWN, .reason = reason});
}

void bus_scan(struct bus *bus)
{
    if (bus->scan.found)
        return;
    bus->scan = (struct scan){.found = alloc_check(json_array())};
    if (bus->state == BUS_DOWN) {
        scan_fail(bus, bus->reason);
        return;
    }
    turns_add(&bus->live, &bus->scan.turn, RANK_COMMAND);
    bus_wake(bus);
}

bool scan_build(struct bus *bus, struct frame *frame)
{
    struct scan *scan = &bus->scan;

    if (bus->driver->scan(bus_any_settings(bus), scan->index, frame, scan->address))
        return true;
    finish(bus, &(struct outcome){.delivery = DELIVERY_ACKNOWLEDGED, .reply = scan->found});
    return false;
}

/* An address counts when it has answered twice: once could be noise, or its neighbour's late
 * reply. */
void scan_ended(struct bus *bus, const struct ending *ending)
{
    struct scan *scan = &bus->scan;
    bool answered = ending->verdict >= VERDICT_ACK && ending->verdict <= VERDICT_REFUSED;

    if (answered && scan->is_confirming)
        json_array_append_new(scan->found, json_string(scan->address));
    scan->is_confirming = answered && !scan->is_confirming;
    scan->index += !scan->is_confirming;
    turns_leave(&scan->turn);
    turns_add(&bus->live, &scan->turn, RANK_COMMAND);
}
