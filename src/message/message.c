/* Copies, shares and frees messages, and answers questions about them. */
#include "message/message.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"

static size_t string_size(const char *text)
{
    return text ? strlen(text) + 1 : 0;
}

static const char *pack_string(char **at, const char *text)
{
    char *copy = *at;

    if (!text)
        return NULL;
    *at = stpcpy(copy, text) + 1;
    return copy;
}

/* One allocation holds the message, its spans and all of their text. A calendar has its own. */
struct message *message_copy(const struct message_spec *spec)
{
    size_t size = sizeof(struct message) + string_size(spec->field) + string_size(spec->key) +
                  string_size(spec->entry);

    for (size_t i = 0; i < spec->span_count; i++)
        size += sizeof(struct span) + string_size(spec->spans[i].text);

    struct message *message = xmalloc(size);
    char *strings = (char *)(message->spans + spec->span_count);
    *message = (struct message){.spec = *spec, .spec_size = size, .references = 1};
    message->state = (struct calendar_state){.is_in_force = true, .next_change = TIME_NEVER};
    message->spec.calendar = calendar_copy(spec->calendar);
    message->spec.field = pack_string(&strings, spec->field);
    message->spec.key = pack_string(&strings, spec->key);
    message->spec.entry = pack_string(&strings, spec->entry);
    message->spec.spans = message->spans;
    for (size_t i = 0; i < spec->span_count; i++) {
        message->spans[i] = spec->spans[i];
        message->spans[i].text = pack_string(&strings, spec->spans[i].text);
    }
    return message;
}

struct message *message_clone(const struct message *message)
{
    struct message *clone = message_copy(&message->spec);
    struct message_spec spec = clone->spec;

    *clone = *message;
    clone->spec = spec;
    clone->layout = layout_clone(&message->layout);
    clone->references = 1;
    return clone;
}

void message_replace(struct message *message, struct message *old)
{
    message->rank = old->rank;
    message->is_on_view = old->is_on_view;
    playback_inherit(&message->playback, &old->playback,
                     layout_equal(&message->layout, &old->layout));
    message_destroy(old);
}

void message_destroy(struct message *message)
{
    if (!message)
        return;
    layout_release(&message->layout);
    message_release(message);
}

void message_release(struct message *message)
{
    if (--message->references > 0)
        return;
    free((void *)message->spec.calendar);
    free(message);
}

usec_t message_expiry(const struct message_spec *spec, usec_t now, usec_t wall)
{
    return spec->expires_wall ? MIN(spec->expires, now + spec->expires_wall - wall) : spec->expires;
}

void message_add_text(struct buffer *text, const struct message *message, usec_t now, usec_t wall)
{
    usec_t wait_us;
    struct ticks_reading reading =
        ticks_read(&message->ticks, &message->spec, message->state, now, wall, &wait_us);

    for (size_t i = 0; i < message->spec.span_count; i++)
        ticks_add_text(text, &message->spans[i], &reading);
}

void message_renew(struct message *message, usec_t now)
{
    if (message->spec.transient && message->spec.ttl_us)
        message->spec.expires = now + message->spec.ttl_us;
}

bool message_matches(const struct message_spec *spec, const char *field, const char *key)
{
    if (key && strcmp(spec->key, key) != 0)
        return false;
    return field ? spec->field && strcmp(spec->field, field) == 0 : !key || !spec->field;
}

const struct message_spec *message_spec(const struct message *message)
{
    return &message->spec;
}

size_t message_size(const struct message *message)
{
    return message->spec_size + calendar_size(message->spec.calendar) +
           layout_size(&message->layout);
}

size_t message_peak_size(const struct message *message)
{
    return MAX(message_size(message), MESSAGE_JSON_COPIES * message->spec.json_length) +
           MESSAGE_SPAN_BYTES * message->spec.span_count;
}

bool message_scrolls(const struct message *message)
{
    return message->layout.scrolls;
}

int message_page_count(const struct message *message)
{
    return message->layout.scrolls ? 1 : message->layout.steps;
}

struct calendar_state message_state(const struct message *message)
{
    return message->state;
}

void message_set_state(struct message *message, struct calendar_state state)
{
    message->state = state;
}

bool message_is_on_view(const struct message *message)
{
    return message->is_on_view;
}
