/* The definition of a message, private to this folder. Other folders use message_store.h. */
#pragma once

#include "message/message_store.h"
#include "message/playback.h"
#include "message/ticks.h"
#include "screen/layout.h"

/* The `area` of a whole-display message. */
#define AREA_WHOLE (-1)

struct message {
    struct message_spec spec;
    int area; /* the index of its field, or AREA_WHOLE */
    struct layout layout;
    size_t spec_size; /* bytes allocated for this struct, its spans and their text */
    struct ticks ticks;
    struct ticks_reading reading; /* what the layout was made from */
    bool is_frozen;               /* it was on view in a paused store, and keeps its reading */

    struct calendar_state state;
    int64_t rank; /* within one area and priority, the lowest rank is on view */
    struct playback playback;
    bool is_on_view;
    bool has_opened; /* it has come into force since the last render */
    int references;  /* its owner's, and one for each loan that is secured */

    struct span spans[]; /* and then the bytes of the spec's strings */
};

/* Like message_create(), but takes a store's settings in place of the store. */
struct message *message_lay_out(const struct message_store_settings *settings,
                                const struct message_spec *spec, usec_t now, usec_t wall,
                                struct warnings *warnings, struct error *error);

/* The idle text, as a message of one clock span. NULL if the display has none. */
struct message *message_lay_out_idle(const struct message_store_settings *settings, usec_t wall,
                                     struct warnings *warnings);

/* Lays the message out again if its clocks or timers have moved on, and returns whether it did.
 * `wait_us` gets the time until they next will, or TIME_NEVER. */
bool message_tick(struct message *message, const struct message_store_settings *settings,
                  usec_t now, usec_t wall, usec_t *wait_us);

/* Gives up a reference, and frees the spec with the last. */
void message_release(struct message *message);

/* Gives `message` the rank and the playback progress of `old`, and destroys `old`. */
void message_replace(struct message *message, struct message *old);
