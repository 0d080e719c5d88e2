/* Orphans are saved messages whose display or field the config does not have. They are kept until
 * it does. Restored messages, and those that a reload moves, reach their displays the same way.
 *
 * A message whose calendar is over is kept as an orphan too. The clock or the time zone may have
 * been wrong, and then the message returns when that is put right. */
#pragma once

#include "gateway/gateway.h"

/* Long enough that a slip in the config loses nothing, and short enough that an old alarm does not
 * return when its display's name is used again. */
#define ORPHAN_LIFE_DAYS 7
#define ORPHAN_LIFE_US SECONDS(ORPHAN_LIFE_DAYS * 86400)

struct orphan {
    TAILQ_ENTRY(orphan) next;
    LIST_ENTRY(orphan) of_display; /* le_prev is NULL while no display has its name */
    char *display;
    struct message *message; /* NULL for a setup frame, which is never kept */
    char *setup;
    usec_t shelved;      /* when this run found no place for it, or TIME_NEVER */
    usec_t shelved_wall; /* when an earlier run did, on the wall clock; or 0 */
    bool has_ended;      /* its calendar is over */
};

void orphans_init(struct gateway *gateway);
void orphans_release(struct gateway *gateway);

/* Each adds to the orphans, until orphans_place() is called. */
void orphans_add_message(struct gateway *gateway, const char *display,
                         const struct message_spec *spec, usec_t shelved_wall);
void orphans_add_setup(struct gateway *gateway, const char *display, const char *setup);

/* Adds a copy of each of a display's messages, and of its setup frame. */
void orphans_add_display(const struct display *display);

/* Call this before a display is freed. */
void orphans_forget_display(struct display *display);

/* Keeps a copy of a message whose calendar is over. A display has at most MESSAGE_STORE_MAX of
 * these; the oldest make room. */
void orphans_add_ended(struct display *display, const struct message_spec *spec);

/* Gives each orphan to its display, or drops it if it is too old, or keeps it. */
void orphans_place(struct gateway *gateway);

/* Drops orphans, as far as the displays' messages need their memory: first those that have ended,
 * and the oldest first. */
void orphans_trim(struct gateway *gateway);

/* Drops a display's orphans that message_matches() the field and key, up to a priority. Returns
 * whether one was durable. */
bool orphans_clear(const struct display *display, const char *field, const char *key,
                   int max_priority);

/* As message_store_rename_owner(). */
bool orphans_rename_owner(struct gateway *gateway, const char *from, const char *to);
