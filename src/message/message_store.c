/* Keeps a display's messages: adds, replaces, ranks and removes them. */
#include "message/message_store.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "message/field.h"
#include "message/message_store_private.h"
#include "message/stack.h"

struct message_store *message_store_create(const struct message_store_settings *settings)
{
    struct message_store *store = xcalloc(1, sizeof(*store));

    store->settings = settings;
    store->has_changed = true;
    if (settings->format.pages > 1)
        screen_init(&store->last_drawn, &settings->format);
    return store;
}

void message_store_destroy(struct message_store *store)
{
    if (!store)
        return;
    loan_secure(store->loan);
    for (size_t i = 0; i < store->count; i++)
        message_destroy(store->messages[i]);
    free(store->messages);
    message_destroy(store->idle);
    screen_release(&store->last_drawn);
    free(store);
}

struct message_store *message_store_clone(const struct message_store *store)
{
    struct message_store *clone = xmalloc(sizeof(*clone));

    *clone = *store;
    clone->loan = NULL;
    clone->messages = xcalloc(store->count, sizeof(struct message *));
    for (size_t i = 0; i < store->count; i++)
        clone->messages[i] = message_clone(store->messages[i]);
    if (store->idle)
        clone->idle = message_clone(store->idle);
    if (store->last_drawn.cells) {
        screen_init(&clone->last_drawn, &store->settings->format);
        screen_copy(&clone->last_drawn, &store->last_drawn);
    }
    return clone;
}

void message_store_rebind(struct message_store *store,
                          const struct message_store_settings *settings)
{
    store->settings = settings;
}

struct message *message_create(const struct message_store *store, const struct message_spec *spec,
                               usec_t now, usec_t wall, struct warnings *warnings,
                               struct error *error)
{
    const struct message *old = message_store_find(store, spec->field, spec->key);
    struct message_spec aged = *spec;
    bool is_continued =
        old && old->state.is_in_force && message_expiry(&old->spec, now, wall) > now;

    if (!spec->age.is_set)
        aged.age = is_continued ? old->spec.age : (struct age){true, now, 0};
    else if (!spec->age.since_wall)
        age_limit(&aged.age, spec->calendar, now, wall);
    return message_lay_out(store->settings, &aged, now, wall, warnings, error);
}

struct message *message_create_anyway(const struct message_store *store,
                                      const struct message_spec *spec, usec_t now, usec_t wall)
{
    struct message_spec paged = *spec;
    struct error ignored;
    struct message *message = message_create(store, spec, now, wall, NULL, &ignored);

    paged.overflow = OVERFLOW_PAGE;
    return message ? message : message_create(store, &paged, now, wall, NULL, &ignored);
}

bool message_store_check_field(const struct message_store *store, const char *field,
                               struct error *error)
{
    return !field || field_find(store->settings, field, error);
}

size_t message_store_count(const struct message_store *store)
{
    return store->count - store->scheduled_count;
}

struct message *message_store_get(const struct message_store *store, size_t index)
{
    assert(index < message_store_count(store));
    return store->messages[store->scheduled_count + index];
}

void message_store_lend(struct message_store *store, struct loan *loan)
{
    loan_secure(store->loan);
    store->loan = loan;
    loan->lender = &store->loan;
    loan->count = message_store_count(store);
    for (size_t i = 0; i < loan->count; i++)
        loan->messages[i] = message_store_get(store, i);
}

struct message_spec *message_store_edit_spec(struct message_store *store, size_t index)
{
    struct message *clone = message_clone(store->messages[index]);

    loan_secure(store->loan);
    message_destroy(store->messages[index]);
    store->messages[index] = clone;
    return &clone->spec;
}

bool message_store_rename_owner(struct message_store *store, const char *from, const char *to)
{
    bool has_any = false;

    for (size_t i = store->scheduled_count; i < store->count; i++) {
        if (strcmp(store->messages[i]->spec.owner, from) == 0) {
            snprintf(message_store_edit_spec(store, i)->owner, MESSAGE_OWNER_SIZE, "%s", to);
            has_any = true;
        }
    }
    return has_any;
}

size_t message_store_scheduled_count(const struct message_store *store)
{
    return store->scheduled_count;
}

struct message *message_store_get_scheduled(const struct message_store *store, size_t index)
{
    assert(index < store->scheduled_count);
    return store->messages[index];
}

/* Returns store->count if there is no such message. */
static size_t index_of(const struct message_store *store, const char *field, const char *key)
{
    for (size_t i = store->scheduled_count; i < store->count; i++) {
        if (message_matches(&store->messages[i]->spec, field, key))
            return i;
    }
    return store->count;
}

struct message *message_store_find(const struct message_store *store, const char *field,
                                   const char *key)
{
    size_t index = index_of(store, field, key);

    return index < store->count ? store->messages[index] : NULL;
}

const struct message_spec *message_store_top(const struct message_store *store)
{
    const struct message_spec *top = NULL;

    for (size_t i = 0; i < store->count; i++) {
        const struct message_spec *spec = &store->messages[i]->spec;

        if (!store->messages[i]->state.is_in_force)
            continue;
        if (!top || spec->priority > top->priority ||
            (spec->priority == top->priority && spec->order > top->order))
            top = spec;
    }
    return top;
}

struct message *message_store_first_peer(const struct message_store *store,
                                         const struct message *message)
{
    struct message *first = NULL;

    for (size_t i = 0; i < store->count; i++) {
        struct message *other = store->messages[i];

        if (other != message && other->state.is_in_force && other->area == message->area &&
            other->spec.priority == message->spec.priority && (!first || other->rank < first->rank))
            first = other;
    }
    return first;
}

void message_store_send_to_back(struct message_store *store, struct message *message)
{
    message->rank = ++store->last_rank;
    playback_reset(&message->playback);
    store->has_changed = true;
}

void message_store_count_time(struct message_store *store, usec_t now)
{
    usec_t elapsed_us = MAX(now - store->counted_until, 0);

    store->counted_until = now;
    for (size_t i = 0; i < store->count; i++)
        playback_add_time(&store->messages[i]->playback, elapsed_us);
    if (store->idle)
        playback_add_time(&store->idle->playback, elapsed_us);
}

/* Call this before the message is destroyed. */
static void note_removal(struct message_store *store, const struct message *message)
{
    loan_secure(store->loan);
    store->has_changed = true;
    if (message->is_on_view)
        store->removed_priority = MAX(store->removed_priority, message->spec.priority);
}

static void send_to_front(struct message_store *store, struct message *message)
{
    struct message *interrupted = message_store_first_peer(store, message);

    if (interrupted)
        message_store_send_to_back(store, interrupted);
    message->rank = -++store->last_rank;
    playback_reset(&message->playback);
}

static void add_message(struct message_store *store, struct message *message)
{
    assert(store->count < STACK_MESSAGES_MAX);
    if (message->state.is_in_force)
        send_to_front(store, message);
    store->messages = xreallocarray(store->messages, store->count + 1, sizeof(struct message *));
    store->messages[store->count++] = message;
    store->has_changed = true;
}

void message_store_put(struct message_store *store, struct message *message, usec_t now)
{
    size_t index = index_of(store, message->spec.field, message->spec.key);

    message_store_count_time(store, now);
    if (index == store->count) {
        add_message(store, message);
        return;
    }

    bool is_resumed = message->state.is_in_force && !store->messages[index]->state.is_in_force;
    note_removal(store, store->messages[index]);
    message_replace(message, store->messages[index]);
    store->messages[index] = message;
    if (is_resumed)
        send_to_front(store, message);
}

void message_store_suspend(struct message_store *store, struct message *message,
                           struct calendar_state state)
{
    note_removal(store, message);
    message->state = state;
}

void message_store_resume(struct message_store *store, struct message *message,
                          struct calendar_state state, uint64_t order, usec_t now, usec_t wall)
{
    struct message *copy = message_clone(message); /* another thread may be reading the spec */

    copy->spec.order = order;
    age_add_downtime(&copy->spec.age, now, wall);
    age_limit(&copy->spec.age, copy->spec.calendar, now, wall);
    copy->state = state;
    copy->has_opened = true;
    message_store_put(store, copy, now);
}

void message_store_remove(struct message_store *store, struct message *message)
{
    size_t kept = 0;

    for (size_t i = 0; i < store->count; i++) {
        if (store->messages[i] != message)
            store->messages[kept++] = store->messages[i];
    }
    assert(kept + 1 == store->count);
    store->count = kept;
    store->scheduled_count -= message->spec.entry != NULL;
    note_removal(store, message);
    message_destroy(message);
}

/* Returns `count` if none of the messages is of that entry. */
static size_t index_of_entry(struct message *const *messages, size_t count, const char *entry)
{
    size_t index = 0;

    while (index < count && strcmp(messages[index]->spec.entry, entry) != 0)
        index++;
    return index;
}

static void put_scheduled(struct message_store *store, struct message *message)
{
    size_t index = index_of_entry(store->messages, store->scheduled_count, message->spec.entry);

    if (index < store->scheduled_count) {
        note_removal(store, store->messages[index]);
        message_replace(message, store->messages[index]);
    } else {
        message->has_opened = true;
        add_message(store, message);
        store->scheduled_count++;
        for (size_t i = store->count - 1; i > index; i--)
            store->messages[i] = store->messages[i - 1];
    }
    store->messages[index] = message;
}

void message_store_set_scheduled(struct message_store *store, struct message *const *messages,
                                 size_t count, usec_t now)
{
    message_store_count_time(store, now);
    for (size_t i = store->scheduled_count; i-- > 0;) {
        if (index_of_entry(messages, count, store->messages[i]->spec.entry) == count)
            message_store_remove(store, store->messages[i]);
    }

    /* The last to be added is on view ahead of its peers. */
    for (size_t i = count; i-- > 0;)
        put_scheduled(store, messages[i]);
}
