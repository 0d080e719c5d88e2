/* Keeps the orphans in a list, oldest first, and gives them to their displays. */
#include "gateway/state/orphans.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/log.h"

/* The list */

static size_t size_of(const struct orphan *orphan)
{
    return sizeof(*orphan) + strlen(orphan->display) +
           (orphan->message ? message_peak_size(orphan->message) : 0);
}

static struct orphan *add(struct gateway *gateway, const char *display, struct orphan contents)
{
    struct orphan *orphan = xmalloc(sizeof(*orphan));

    *orphan = contents;
    orphan->display = xstrdup(display);
    orphan->shelved = TIME_NEVER;
    TAILQ_INSERT_TAIL(&gateway->orphans, orphan, next);
    gateway->orphan_bytes += size_of(orphan);
    return orphan;
}

/* `display` may be NULL. */
static void set_display(struct orphan *orphan, struct display *display)
{
    if (orphan->of_display.le_prev)
        LIST_REMOVE(orphan, of_display);
    orphan->of_display.le_prev = NULL;
    if (display)
        LIST_INSERT_HEAD(&display->orphans, orphan, of_display);
}

static void destroy(struct gateway *gateway, struct orphan *orphan)
{
    set_display(orphan, NULL);
    gateway->orphan_bytes -= size_of(orphan);
    TAILQ_REMOVE(&gateway->orphans, orphan, next);
    message_destroy(orphan->message);
    free(orphan->setup);
    free(orphan->display);
    free(orphan);
}

static void drop(struct gateway *gateway, struct orphan *orphan)
{
    tombstones_note_removal(&gateway->tombstones, orphan->display, message_spec(orphan->message));
    destroy(gateway, orphan);
}

void orphans_add_message(struct gateway *gateway, const char *display,
                         const struct message_spec *spec, usec_t shelved_wall)
{
    add(gateway, display,
        (struct orphan){.message = message_copy(spec), .shelved_wall = shelved_wall});
}

void orphans_add_setup(struct gateway *gateway, const char *display, const char *setup)
{
    add(gateway, display, (struct orphan){.setup = xstrdup(setup)});
}

void orphans_add_display(const struct display *display)
{
    struct gateway *gateway = display->port->gateway;

    if (display->setup)
        orphans_add_setup(gateway, display->site->name, display->setup);
    for (size_t i = 0; display->store && i < message_store_count(display->store); i++)
        orphans_add_message(gateway, display->site->name,
                            message_spec(message_store_get(display->store, i)), 0);
}

void orphans_forget_display(struct display *display)
{
    while (!LIST_EMPTY(&display->orphans))
        set_display(LIST_FIRST(&display->orphans), NULL);
}

/* Returns how many it has dropped. */
static size_t trim(struct gateway *gateway, bool has_ended)
{
    size_t count = 0;

    for (struct orphan *orphan = TAILQ_FIRST(&gateway->orphans), *next;
         orphan && gateway->orphan_bytes + gateway->message_bytes > GATEWAY_MESSAGE_BYTES_MAX;
         orphan = next) {
        next = TAILQ_NEXT(orphan, next);
        if (orphan->has_ended == has_ended) {
            drop(gateway, orphan);
            count++;
        }
    }
    return count;
}

void orphans_trim(struct gateway *gateway)
{
    trim(gateway, true);

    size_t count = trim(gateway, false);
    if (count > 0)
        log_write(
            LOG_WARNING, NULL, NULL,
            "%zu of the messages that the config has no place for had to make room for others",
            count);
}

bool orphans_clear(const struct display *display, const char *field, const char *key,
                   int max_priority)
{
    struct gateway *gateway = display->port->gateway;
    bool is_durable = false;

    for (struct orphan *orphan = LIST_FIRST(&display->orphans), *next; orphan; orphan = next) {
        const struct message_spec *spec = message_spec(orphan->message);

        next = LIST_NEXT(orphan, of_display);
        if (message_matches(spec, field, key) && spec->priority <= max_priority) {
            is_durable |= spec->durable;
            drop(gateway, orphan);
        }
    }
    return is_durable;
}

bool orphans_rename_owner(struct gateway *gateway, const char *from, const char *to)
{
    struct orphan *orphan;
    bool has_any = false;

    TAILQ_FOREACH (orphan, &gateway->orphans, next) {
        struct message *old = orphan->message;
        struct message_spec spec = *message_spec(old);

        if (strcmp(spec.owner, from) != 0)
            continue;
        snprintf(spec.owner, sizeof(spec.owner), "%s", to);
        orphan->message = message_copy(&spec);
        message_destroy(old);
        has_any = true;
    }
    return has_any;
}

/* Growing old */

/* The monotonic time at which an orphan expires or is too old, or TIME_NEVER. */
static usec_t end_of(const struct orphan *orphan, usec_t now, usec_t wall)
{
    usec_t end =
        orphan->message ? message_expiry(message_spec(orphan->message), now, wall) : TIME_NEVER;

    if (orphan->shelved != TIME_NEVER)
        end = MIN(end, orphan->shelved + ORPHAN_LIFE_US);
    if (orphan->shelved_wall)
        end = MIN(end, now + orphan->shelved_wall + ORPHAN_LIFE_US - wall);
    return end;
}

static void drop_ended(void *context)
{
    struct gateway *gateway = context;
    usec_t wall = timers_wall(gateway->host.timers), now = timers_now(gateway->host.timers);
    usec_t first_end = TIME_NEVER;

    for (struct orphan *orphan = TAILQ_FIRST(&gateway->orphans), *next; orphan; orphan = next) {
        usec_t end = end_of(orphan, now, wall);

        next = TAILQ_NEXT(orphan, next);
        if (end <= now)
            drop(gateway, orphan);
        else
            first_end = MIN(first_end, end);
    }
    timer_set_wall(&gateway->orphan_timer,
                   first_end == TIME_NEVER ? TIME_NEVER : wall + first_end - now);
}

/* Finding a place */

/* Of two records with one field and key, the later is the newer. */
static bool adopt_message(struct display *display, struct message_spec spec,
                          struct calendar_state state, usec_t now)
{
    struct message_store *store = display->store;
    usec_t wall = timers_wall(display->port->gateway->host.timers);
    struct error error;

    if (!store || !message_store_check_field(store, spec.field, &error) ||
        (message_store_count(store) >= MESSAGE_STORE_MAX &&
         !message_store_find(store, spec.field, spec.key)))
        return false;

    struct message *message = message_create_anyway(store, &spec, now, wall);
    message_set_state(message, state);
    message_store_put(store, message, now);
    calendars_expect(display->port->gateway, state.next_change);
    return true;
}

static void shelve(struct gateway *gateway, struct orphan *orphan, usec_t now)
{
    const struct message_spec *spec = message_spec(orphan->message);

    orphan->shelved = now;
    if (orphan->shelved_wall)
        return;
    saver_touch(&gateway->saver);
    if (orphan->has_ended)
        return;
    log_write(LOG_WARNING, NULL, orphan->display,
              "the config has no place for the message '%s'%s%s; it is kept for %d days", spec->key,
              spec->field ? " in field " : "", spec->field ? spec->field : "", ORPHAN_LIFE_DAYS);
}

static void place(struct gateway *gateway, struct orphan *orphan)
{
    const struct site_display *site = strmap_find(&gateway->site->display_names, orphan->display);
    struct display *display = site ? gateway->displays[site->index] : NULL;
    usec_t now = timers_now(gateway->host.timers);

    if (!orphan->message) {
        if (display && !display->setup)
            display->setup = xstrdup(orphan->setup);
        destroy(gateway, orphan);
        return;
    }

    const struct message_spec *spec = message_spec(orphan->message);
    struct calendar_state state =
        calendar_state_at(spec->calendar, timers_wall(gateway->host.timers));
    orphan->has_ended = calendar_state_is_over(state);
    if ((display && !orphan->has_ended && adopt_message(display, *spec, state, now)) ||
        spec->transient) {
        destroy(gateway, orphan);
    } else {
        set_display(orphan, display);
        if (orphan->shelved == TIME_NEVER)
            shelve(gateway, orphan, now);
    }
}

void orphans_add_ended(struct display *display, const struct message_spec *spec)
{
    struct gateway *gateway = display->port->gateway;
    struct timers *timers = gateway->host.timers;
    struct orphan *added = add(gateway, display->site->name,
                               (struct orphan){.message = message_copy(spec), .has_ended = true});
    size_t count = 0;

    set_display(added, display);
    shelve(gateway, added, timers_now(timers));
    if (!timer_is_set(&gateway->orphan_timer))
        timer_set_wall(&gateway->orphan_timer, timers_wall(timers) + ORPHAN_LIFE_US);
    for (struct orphan *orphan = added, *next; orphan; orphan = next) {
        next = LIST_NEXT(orphan, of_display);
        if (orphan->has_ended && ++count > MESSAGE_STORE_MAX)
            drop(gateway, orphan);
    }
}

void orphans_place(struct gateway *gateway)
{
    drop_ended(gateway);
    for (struct orphan *orphan = TAILQ_FIRST(&gateway->orphans), *next; orphan; orphan = next) {
        next = TAILQ_NEXT(orphan, next);
        place(gateway, orphan);
    }

    /* This sets the timer for those that are left. */
    drop_ended(gateway);
}

void orphans_init(struct gateway *gateway)
{
    TAILQ_INIT(&gateway->orphans);
    timer_init(&gateway->orphan_timer, gateway->host.timers, drop_ended, gateway);
}

void orphans_release(struct gateway *gateway)
{
    timer_cancel(&gateway->orphan_timer);
    for (struct orphan *orphan = TAILQ_FIRST(&gateway->orphans), *next; orphan; orphan = next) {
        next = TAILQ_NEXT(orphan, next);
        destroy(gateway, orphan);
    }
}
