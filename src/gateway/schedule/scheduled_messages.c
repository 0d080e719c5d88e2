/* Lays out the messages of the entries in force, the most important first, as far as there is
 * room. */
#include "gateway/schedule/scheduled_messages.h"

#include <stdlib.h>

#include "base/alloc.h"
#include "base/log.h"
#include "gateway/display.h"
#include "message/ticks.h"
#include "site/entry_params.h"

struct candidate {
    const struct site_entry *entry;
    const struct entry_state *state;
};

/* What one display is to get. */
struct share {
    const struct site_entry *last_entry;
    struct message **messages;
    size_t count;
};

struct layout_pass {
    const struct gateway *gateway;
    usec_t now, wall;
    struct share *shares; /* in the order of site->displays */
    size_t bytes;
    const struct site_entry *left_out; /* the first for which there was no room */
    const char *full_display;          /* where that was */

    /* Of the entry in hand. Its message is read only when a display has room for it. */
    struct candidate candidate;
    json_t *params;
    struct message_input input;
};

/* The highest priority first, then the latest to open, then the first in the file. */
static int compare_candidates(const void *left, const void *right)
{
    const struct candidate *a = left, *b = right;

    if (a->entry->priority != b->entry->priority)
        return b->entry->priority - a->entry->priority;
    if (a->state->since != b->state->since)
        return a->state->since > b->state->since ? -1 : 1;
    return (a->entry > b->entry) - (a->entry < b->entry);
}

/* The message is as if it had been shown when its window opened, so a restart changes neither its
 * timers nor its order. */
static void read_message(struct layout_pass *pass)
{
    const struct entry_state *state = pass->candidate.state;
    struct message_spec *spec = &pass->input.spec;
    struct error checked_already;

    pass->params = entry_params(pass->candidate.entry);
    entry_params_message(pass->candidate.entry, pass->params, &pass->input, &checked_already);
    spec->order = (uint64_t)state->since;
    spec->age = (struct age){.is_set = true,
                             .since = state->since ? pass->now - (pass->wall - state->since)
                                                   : pass->gateway->schedule.started_at};
    spec->expires = TIME_NEVER;
    if (ticks_of(spec).has_down && state->until != TIME_NEVER)
        spec->expires_wall = state->until;
}

static struct message *lay_out(struct layout_pass *pass, const struct site_display *display)
{
    const struct message_store *store = pass->gateway->displays[display->index]->store;

    if (!pass->params)
        read_message(pass);

    struct message *message =
        message_create_anyway(store, &pass->input.spec, pass->now, pass->wall);
    message_set_state(message, (struct calendar_state){true, pass->candidate.state->until});
    return message;
}

static void give(void *context, const struct site_display *display)
{
    struct layout_pass *pass = context;
    struct share *share = &pass->shares[display->index];

    if (share->last_entry == pass->candidate.entry)
        return;
    share->last_entry = pass->candidate.entry;
    if (share->count == MESSAGE_STORE_MAX || pass->bytes >= SCHEDULED_MESSAGES_BYTES_MAX) {
        if (!pass->left_out) {
            pass->left_out = pass->candidate.entry;
            pass->full_display = display->name;
        }
        return;
    }

    struct message *message = lay_out(pass, display);
    pass->bytes +=
        MAX(message_size(message), MESSAGE_JSON_COPIES * message_spec(message)->json_length);
    share->messages = xreallocarray(share->messages, share->count + 1, sizeof(struct message *));
    share->messages[share->count++] = message;
}

static void lay_out_all(const struct schedule *schedule, struct layout_pass *pass)
{
    const struct site *site = schedule->gateway->site;
    struct candidate *candidates = xcalloc(site->entry_count, sizeof(*candidates));
    size_t count = 0;

    for (size_t i = 0; i < site->entry_count; i++) {
        if (site->entries[i].key && schedule->states[i].is_in_force)
            candidates[count++] = (struct candidate){&site->entries[i], &schedule->states[i]};
    }
    qsort(candidates, count, sizeof(*candidates), compare_candidates);
    for (size_t i = 0; i < count; i++) {
        pass->candidate = candidates[i];
        entry_visit(site, candidates[i].entry, give, pass);
        if (pass->params)
            message_input_release(&pass->input);
        json_decref(pass->params);
        pass->params = NULL;
    }
    free(candidates);
}

void scheduled_messages_update(struct schedule *schedule)
{
    const struct gateway *gateway = schedule->gateway;
    size_t display_count = gateway->site->display_count;
    usec_t wall = timers_wall(gateway->host.timers), now = timers_now(gateway->host.timers);
    struct layout_pass pass = {gateway, now, wall,
                               .shares = xcalloc(display_count, sizeof(struct share))};

    lay_out_all(schedule, &pass);
    for (size_t i = 0; i < display_count; i++) {
        struct display *display = gateway->displays[i];
        const struct share *share = &pass.shares[i];

        if (display->store && share->count + message_store_scheduled_count(display->store) > 0) {
            message_store_set_scheduled(display->store, share->messages, share->count, now);
            display_redraw(display);
        }
        free(share->messages);
    }
    free(pass.shares);
    if (pass.left_out && log_limit_take(&schedule->log_limit, now))
        log_write(LOG_WARNING, NULL, pass.full_display,
                  "schedule: too many messages are in force at once, so those of the lowest "
                  "priority are left out, from '%s' on; the limits are %d on a display and %d MiB "
                  "in all",
                  pass.left_out->name, MESSAGE_STORE_MAX, SCHEDULED_MESSAGES_BYTES_MAX >> 20);
}

/* Sets a pointer to NULL when the display that it points to is visited. */
static void tick_off(void *context, const struct site_display *display)
{
    const struct site_display **sought = context;

    if (*sought == display)
        *sought = NULL;
}

const struct site_entry *scheduled_messages_find(const struct display *display, const char *field,
                                                 const char *key)
{
    const struct site *site = display->port->gateway->site;
    const struct site_entry *entry = strmap_find(&site->entry_keys, key);

    for (; entry; entry = entry->same_key) {
        const struct site_display *sought = display->site;

        if (message_matches(&(struct message_spec){.field = entry->field, .key = key}, field, key))
            entry_visit(site, entry, tick_off, &sought);
        if (!sought)
            break;
    }
    return entry;
}
