/* Publishing on one connection, within the broker's limits and with bounded memory. */
#pragma once

#include <jansson.h>

#include "mqtt/features.h"

/* The most publications that the broker may leave unacknowledged. */
#define OUTBOX_COUNT_MAX 8192

/* All zero is closed. The members are private. */
struct outbox {
    struct mosquitto *client; /* NULL while it is closed */
    const char *prefix;
    struct features features;
    uint32_t sizes[OUTBOX_COUNT_MAX]; /* bytes per publication; a ring, as ACKs come in order */
    size_t sent, confirmed, unconfirmed_bytes;
    usec_t quiet_until; /* no congestion warning before this time */
    bool is_congested, has_logged_refusal;
};

/* The outbox must be all zero, and `prefix` must outlive it. */
void outbox_open(struct outbox *outbox, struct mosquitto *client, const char *prefix,
                 const struct features *features);
void outbox_close(struct outbox *outbox);

/* Publishes on PREFIX/DISPLAY/LEVEL, or on PREFIX/LEVEL if `display` is NULL. Returns false, and
 * queues nothing, if the outbox is closed, the broker is too far behind, or the packet would be
 * over its limit. */
bool outbox_publish(struct outbox *outbox, const char *display, const char *level,
                    const char *payload, bool retain);
bool outbox_publish_json(struct outbox *outbox, const char *display, const char *level,
                         const json_t *payload, bool retain);

/* Whether outbox_publish_json() would stay within the broker's limit on a packet. */
bool outbox_fits_json(const struct outbox *outbox, const char *display, const char *level,
                      const json_t *payload);

/* Takes the broker's answer to the oldest publication. Returns whether there is room again after a
 * refusal. */
bool outbox_confirm(struct outbox *outbox, int reason_code);
