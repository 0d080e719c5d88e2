#include "api/tally.h"

#include <stdlib.h>

#include "base/alloc.h"

/* Roughly what an entry's JSON takes. */
#define ENTRY_WEIGHT 600

/* Only a failed entry has a reason. Returns whether there is one. */
static bool describe_failures(json_t *displays, struct error *error)
{
    size_t count = 0;
    const char *name;
    json_t *entry;

    json_object_foreach (displays, name, entry) {
        const char *reason = json_string_value(json_object_get(entry, "reason"));

        if (reason && count++ == 0)
            error_format(error, "%s: %s: %s", name,
                         json_string_value(json_object_get(entry, "delivery")), reason);
    }
    if (count > 1)
        error_format(error, "%s (and %zu more failed)", error->text, count - 1);
    return count > 0;
}

static void leave(struct tally *tally)
{
    struct error error;

    if (--tally->open > 0)
        return;

    json_t *result = json_object();
    json_object_set_new_nocheck(result, "displays", tally->displays);
    if (tally->unsaved) {
        error_format(&error, "the change is in force, but will not survive a crash: %s",
                     tally->unsaved);
        call_fail(tally->call, RPC_NOT_SAVED, error.text, result);
    } else if (describe_failures(tally->displays, &error)) {
        call_fail(tally->call, RPC_DELIVERY_FAILED, error.text, result);
    } else {
        call_succeed(tally->call, result);
    }
    free(tally->unsaved);
    free(tally->field);
    free(tally->key);
    free(tally);
}

static void on_outcome(struct waiter *waiter, const struct outcome *outcome)
{
    struct entry *entry = (struct entry *)waiter;
    json_t *json = entry->json;

    json_object_set_new_nocheck(json, "delivery",
                                json_string_nocheck(delivery_name(outcome->delivery)));
    json_object_set_new_nocheck(json, "attempts", json_integer(outcome->attempts));
    if (delivery_failed(outcome->delivery))
        json_object_set_new(json, "reason", json_string(outcome->reason ? outcome->reason : ""));
    if (outcome->reply)
        json_object_set(json, "reply", outcome->reply);
    if (entry->warnings.count > 0) {
        json_t *lines = json_array();

        for (size_t i = 0; i < entry->warnings.count; i++)
            json_array_append_new(lines, json_string(entry->warnings.lines[i]));
        json_object_set_new(json, "warnings", lines);
        warnings_release(&entry->warnings);
    }
    leave(entry->tally);
}

static void on_saved(struct sync_waiter *waiter, const char *failure)
{
    struct tally *tally = (struct tally *)waiter;

    if (failure && tally->must_save)
        tally->unsaved = xstrdup(failure);
    leave(tally);
}

struct tally *tally_create(struct call *call, const struct targets *targets, const char *field,
                           const char *key)
{
    size_t size = sizeof(struct tally) + targets->count * sizeof(struct entry);
    struct tally *tally = xcalloc(1, size);

    tally->saving.done = on_saved;
    tally->call = call;
    tally->field = field ? xstrdup(field) : NULL;
    tally->key = key ? xstrdup(key) : NULL;
    tally->displays = json_object();
    tally->open = targets->count + 1;
    for (size_t i = 0; i < targets->count; i++) {
        struct entry *entry = &tally->entries[i];

        entry->waiter.done = on_outcome;
        entry->tally = tally;
        entry->json = json_object();
        json_object_set_new_nocheck(tally->displays, targets->displays[i]->site->name, entry->json);
    }
    call_weigh(call, size + (targets->count + 1) * ENTRY_WEIGHT);
    return tally;
}

struct waiter *tally_waiter(struct tally *tally, size_t index, bool wait)
{
    return wait ? &tally->entries[index].waiter : NULL;
}

void tally_await_saving(struct tally *tally, bool must_save)
{
    tally->must_save = must_save;
    tally->open++;
    saver_sync(&tally->call->api->gateway->saver, &tally->saving);
}

void tally_close(struct tally *tally, bool wait)
{
    size_t count = wait ? 0 : json_object_size(tally->displays);

    for (size_t i = 0; i < count; i++)
        on_outcome(&tally->entries[i].waiter, &(struct outcome){.delivery = DELIVERY_QUEUED});
    leave(tally);
}
