/* The inside of a message store, for message_store.c and message_store_render.c. Peers are messages
 * in force with the same area and priority. */
#pragma once

#include "message/message.h"

struct message_store {
    const struct message_store_settings *settings;
    struct message **messages;
    size_t count;
    struct message *idle; /* NULL until it is first needed */
    struct loan *loan;    /* to be secured before any message is destroyed; or NULL */
    bool is_paused;
    size_t scheduled_count;   /* the first messages are the schedule's */
    int64_t last_rank;        /* a counter: +N ranks behind all peers, and -N ahead of them */
    usec_t counted_until;     /* playbacks have been given the time up to here */
    struct screen last_drawn; /* the last screen drawn, if the display can turn pages by itself */

    /* What has happened since the last render. */
    bool has_changed;
    int removed_priority; /* the highest of the messages removed or replaced while on view */
};

/* A spec may be on loan, so it is changed in a copy, which this puts in the message's place. */
struct message_spec *message_store_edit_spec(struct message_store *store, size_t index);

/* The message's peer with the lowest rank, or NULL if it has no peers. */
struct message *message_store_first_peer(const struct message_store *store,
                                         const struct message *message);

/* Ranks the message behind its peers, and starts its playback again. */
void message_store_send_to_back(struct message_store *store, struct message *message);

/* Gives each message's playback the time that has passed since the last call. */
void message_store_count_time(struct message_store *store, usec_t now);
