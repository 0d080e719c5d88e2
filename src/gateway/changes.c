/* Finds changes by comparison, so that the code which causes one need not know what it was. */
#include "gateway/changes.h"

#include "gateway/display.h"
#include "gateway/schedule/scheduled_commands.h"

static uint64_t mix(uint64_t hash, uint64_t value)
{
    return (hash + value + 1) * 0x9E3779B97F4A7C15;
}

/* Each `show` gives its message a new order, so the order stands for all that never changes. */
static uint64_t mix_message(uint64_t hash, const struct display *display,
                            const struct message *message)
{
    hash = mix(hash, message_spec(message)->order);
    hash = mix(hash, (uint64_t)message_state(message).next_change);
    return mix(hash, display_has_on_view(display, message));
}

static uint64_t hash_messages(const struct display *display)
{
    const struct message_store *store = display->store;
    uint64_t hash = 0;

    for (size_t i = 0; store && i < message_store_count(store); i++)
        hash = mix_message(hash, display, message_store_get(store, i));
    for (size_t i = 0; store && i < message_store_scheduled_count(store); i++) {
        const struct message *message = message_store_get_scheduled(store, i);

        /* These have the time at which their window opened as their order, and may share it. */
        hash = mix_message(mix(hash, (uintptr_t)message), display, message);
    }
    return hash;
}

/* The strings are constants, so their addresses can be compared. */
static bool same_status(const struct bus_display_status *a, const struct bus_display_status *b)
{
    return a->health == b->health && a->reason == b->reason && a->in_step == b->in_step &&
           a->taken_by == b->taken_by && a->cover == b->cover;
}

static void report_status(struct display *display)
{
    const struct gateway *gateway = display->port->gateway;
    struct bus_display_status status = bus_display_status(display->on_bus);

    if (gateway->observer && !same_status(&status, &display->reported_status))
        gateway->observer->status(gateway->observer_context, display);
    display->reported_status = status;
}

static void report_messages(struct display *display)
{
    struct gateway *gateway = display->port->gateway;
    uint64_t hash = hash_messages(display);

    if (gateway->observer && hash != display->reported_messages)
        gateway->observer->messages(gateway->observer_context, display);
    if (hash != display->reported_messages)
        scheduled_commands_note_messages(&gateway->schedule);
    display->reported_messages = hash;
    display->was_covered = bus_is_covered(display->on_bus);
}

void changes_report(struct display *display)
{
    report_status(display);
    report_messages(display);
}

/* This runs several times for each frame, so it visits the messages only when a broadcast has
 * covered or released them. */
void changes_on_status_touched(void *context)
{
    struct display *display = context;

    /* The bus calls this while the display is still being added to it. */
    if (!display->on_bus)
        return;
    report_status(display);
    if (bus_is_covered(display->on_bus) != display->was_covered)
        report_messages(display);
}
