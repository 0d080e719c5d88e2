/* Holds on to every message, and writes the saved state's header, records and closing count. */
#include "gateway/state/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/json_stream.h"
#include "gateway/state/orphans.h"
#include "gateway/state/state.h"
#include "message/message_json.h"
#include "message/ticks.h"

/* What the records of one display, or of one orphan, have in common. */
struct origin {
    uint32_t display, setup; /* offsets in `strings` */
    usec_t shelved_wall;     /* 0 unless it is an orphan */
    bool omits_order;        /* as that would make a new file of the same text shown again */
};

/* Small, since the loop stands still while these are written, and each new page costs a fault. */
struct record {
    struct message *message; /* NULL for a setup frame */
    uint32_t origin;         /* an offset in `origins` */
    uint32_t owner;          /* an offset in `strings` */
};

struct snapshot {
    usec_t now, wall;
    struct buffer strings, origins;
    uint32_t last_owner;
    size_t count;
    struct record records[];
};

/* An upper bound, as transient messages are left out. */
static size_t count_records(const struct gateway *gateway)
{
    const struct orphan *orphan;
    size_t count = 0;

    TAILQ_FOREACH (orphan, &gateway->orphans, next)
        count++;
    for (size_t i = 0; i < gateway->site->display_count; i++) {
        const struct display *display = gateway->displays[i];

        count +=
            (display->setup != NULL) + (display->store ? message_store_count(display->store) : 0);
    }
    return count;
}

static uint32_t add_string(struct snapshot *snapshot, const char *text)
{
    size_t offset = snapshot->strings.length;

    buffer_add(&snapshot->strings, text, strlen(text) + 1);
    return (uint32_t)offset;
}

static uint32_t add_origin(struct snapshot *snapshot, struct origin origin)
{
    size_t offset = snapshot->origins.length;

    buffer_add(&snapshot->origins, &origin, sizeof(origin));
    return (uint32_t)offset;
}

static void add_message(struct snapshot *snapshot, uint32_t origin, struct message *message)
{
    const char *owner = message_spec(message)->owner;

    if (strcmp(owner, snapshot->strings.data + snapshot->last_owner) != 0)
        snapshot->last_owner = add_string(snapshot, owner);
    snapshot->records[snapshot->count++] =
        (struct record){message_hold(message), origin, snapshot->last_owner};
}

static void add_orphan(struct snapshot *snapshot, const struct orphan *orphan)
{
    struct origin origin = {
        .display = add_string(snapshot, orphan->display),
        .shelved_wall = orphan->shelved_wall
                            ? orphan->shelved_wall
                            : MAX(snapshot->wall + orphan->shelved - snapshot->now, 1),
    };

    add_message(snapshot, add_origin(snapshot, origin), orphan->message);
}

static void add_display(struct snapshot *snapshot, const struct display *display)
{
    uint32_t name = add_string(snapshot, display->site->name);
    uint32_t setup = display->setup ? add_string(snapshot, display->setup) : 0;
    bool has_broadcast = bus_status(display->port->bus).has_broadcast;
    uint32_t origin =
        add_origin(snapshot, (struct origin){name, setup, .omits_order = !has_broadcast});

    if (display->setup)
        snapshot->records[snapshot->count++] = (struct record){.origin = origin};
    for (size_t i = 0; display->store && i < message_store_count(display->store); i++) {
        struct message *message = message_store_get(display->store, i);

        if (!message_spec(message)->transient)
            add_message(snapshot, origin, message);
    }
}

struct snapshot *snapshot_take(const struct gateway *gateway)
{
    struct snapshot *snapshot =
        xmalloc(sizeof(*snapshot) + count_records(gateway) * sizeof(struct record));
    const struct orphan *orphan;

    *snapshot = (struct snapshot){.now = timers_now(gateway->host.timers),
                                  .wall = timers_wall(gateway->host.timers)};
    snapshot->last_owner = add_string(snapshot, "");
    TAILQ_FOREACH (orphan, &gateway->orphans, next)
        add_orphan(snapshot, orphan);
    for (size_t i = 0; i < gateway->site->display_count; i++)
        add_display(snapshot, gateway->displays[i]);
    return snapshot;
}

void snapshot_destroy(struct snapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->count; i++) {
        if (snapshot->records[i].message)
            message_release(snapshot->records[i].message);
    }
    buffer_release(&snapshot->strings);
    buffer_release(&snapshot->origins);
    free(snapshot);
}

/* Any message may be replaced by one with a timer, and so keeps its time. Without a timer that is
 * rounded and has no `elapsed`, so that the same messages give the same file. */
static void write_age(const struct snapshot *snapshot, const struct message_spec *spec,
                      struct buffer *out)
{
    usec_t since_wall = MAX(age_since_wall(&spec->age, snapshot->now, snapshot->wall), 0);

    if (ticks_of(spec).has_up) {
        json_stream_seconds(out, "since", since_wall);
        json_stream_seconds(out, "elapsed", snapshot->now - spec->age.since);
    } else {
        json_stream_integer(out, "since", (since_wall + SECONDS(1) / 2) / SECONDS(1));
    }
}

/* This builds no Jansson tree. The threads share one malloc lock, and the loop would wait whenever
 * this thread was preempted while holding it. */
static void write_record(const struct snapshot *snapshot, const struct record *record,
                         struct buffer *out)
{
    const struct origin *origin = (const void *)(snapshot->origins.data + record->origin);

    json_stream_string(out, "display", snapshot->strings.data + origin->display);
    if (!record->message) {
        json_stream_string(out, "setup", snapshot->strings.data + origin->setup);
        return;
    }

    const struct message_spec *spec = message_spec(record->message);
    json_stream_open(out, "message", '{');
    message_to_json(out, spec, snapshot->now, snapshot->wall);
    json_stream_close(out, '}');
    if (spec->expires_wall)
        json_stream_seconds(out, "expires", spec->expires_wall);
    else if (spec->expires != TIME_NEVER)
        json_stream_seconds(out, "expires", MAX(snapshot->wall + spec->expires - snapshot->now, 0));
    if (spec->age.is_set)
        write_age(snapshot, spec, out);
    if (snapshot->strings.data[record->owner])
        json_stream_string(out, "owner", snapshot->strings.data + record->owner);
    if (origin->shelved_wall)
        json_stream_seconds(out, "shelved", origin->shelved_wall);
    if (!origin->omits_order)
        json_stream_integer(out, "order", (long long)spec->order);
}

bool snapshot_line(const void *context, size_t index, struct buffer *out)
{
    const struct snapshot *snapshot = context;

    if (index > snapshot->count + 1)
        return false;
    json_stream_open(out, NULL, '{');
    if (index == 0) {
        json_stream_string(out, "format", STATE_FORMAT);
        json_stream_integer(out, "version", STATE_VERSION);
    } else if (index <= snapshot->count) {
        write_record(snapshot, &snapshot->records[index - 1], out);
    } else {
        json_stream_integer(out, "records", (long long)snapshot->count);
    }
    json_stream_close(out, '}');
    buffer_add_text(out, "\n");
    return true;
}
