/* Checks the calendars that are due, or after a step of the clock all of them. */
#include "gateway/calendars.h"

#include <stdlib.h>

#include "base/alloc.h"
#include "gateway/changes.h"
#include "gateway/display.h"
#include "gateway/state/orphans.h"

struct change {
    struct display *display;
    struct message *message;
    struct calendar_state state;
};

struct changes {
    struct change *list;
    size_t count, capacity;
};

static void add_change(struct changes *changes, struct change change)
{
    if (changes->count == changes->capacity) {
        changes->capacity = MAX(16, 2 * changes->capacity);
        changes->list = xreallocarray(changes->list, changes->capacity, sizeof(change));
    }
    changes->list[changes->count++] = change;
}

static void find_changes(struct display *display, usec_t wall, bool has_stepped,
                         struct changes *changes)
{
    for (size_t i = 0; display->store && i < message_store_count(display->store); i++) {
        struct message *message = message_store_get(display->store, i);
        const struct calendar *calendar = message_spec(message)->calendar;
        struct calendar_state old = message_state(message), state = old;

        if (calendar && (has_stepped || old.next_change <= wall))
            state = calendar_state_at(calendar, wall);
        if (state.is_in_force != old.is_in_force || calendar_state_is_over(state))
            add_change(changes, (struct change){display, message, state});
        else
            message_set_state(message, state);
        calendars_expect(display->port->gateway, state.next_change);
    }
    changes_report(display);
}

static uint64_t order_of(const struct change *change)
{
    return message_spec(change->message)->order;
}

static int compare_orders(const void *a, const void *b)
{
    return (order_of(a) > order_of(b)) - (order_of(a) < order_of(b));
}

/* Messages that come into force together count as shown again in the order of their `show`s. Those
 * of one `show` keep an order in common. */
static void apply_changes(struct gateway *gateway, const struct changes *changes, usec_t wall)
{
    usec_t now = timers_now(gateway->host.timers);
    uint64_t old_order = UINT64_MAX;

    qsort(changes->list, changes->count, sizeof(*changes->list), compare_orders);
    for (size_t i = 0; i < changes->count; i++) {
        const struct change *change = &changes->list[i];
        struct message_store *store = change->display->store;

        if (change->state.is_in_force) {
            if (order_of(change) != old_order)
                gateway->last_order = gateway_next_order(gateway);
            old_order = order_of(change);
            message_store_resume(store, change->message, change->state, gateway->last_order, now,
                                 wall);
        } else if (calendar_state_is_over(change->state)) {
            orphans_add_ended(change->display, message_spec(change->message));
            message_store_remove(store, change->message);
        } else {
            message_store_suspend(store, change->message, change->state);
        }
    }
    saver_touch(&gateway->saver);
}

static void on_timer(void *context)
{
    struct gateway *gateway = context;
    struct calendars *calendars = &gateway->calendars;
    bool has_stepped = calendars->steps != timers_steps(gateway->host.timers);
    usec_t wall = timers_wall(gateway->host.timers);
    struct changes changes = {0};

    calendars->steps = timers_steps(gateway->host.timers);
    calendars->due = TIME_NEVER;
    timer_set_wall(&calendars->timer, TIME_NEVER);
    for (size_t i = 0; i < gateway->site->display_count; i++)
        find_changes(gateway->displays[i], wall, has_stepped, &changes);
    if (changes.count > 0)
        apply_changes(gateway, &changes, wall);

    /* Messages that had ended may return. expiry.c draws every display after a step. */
    if (has_stepped)
        orphans_place(gateway);
    for (size_t i = 0; i < changes.count; i++)
        display_redraw(changes.list[i].display);
    orphans_trim(gateway);
    free(changes.list);
}

void calendars_expect(struct gateway *gateway, usec_t next_change)
{
    struct calendars *calendars = &gateway->calendars;

    /* A step may have made the timer due already. */
    if (next_change >= calendars->due || calendars->timer.due == TIME_SOON)
        return;
    calendars->due = next_change;
    timer_set_wall(&calendars->timer, next_change);
}

void calendars_init(struct gateway *gateway)
{
    struct calendars *calendars = &gateway->calendars;

    *calendars = (struct calendars){.due = TIME_NEVER, .steps = timers_steps(gateway->host.timers)};
    timer_init(&calendars->timer, gateway->host.timers, on_timer, gateway);
    timer_set_wall(&calendars->timer, TIME_NEVER);
}

void calendars_release(struct gateway *gateway)
{
    timer_cancel(&gateway->calendars.timer);
}
