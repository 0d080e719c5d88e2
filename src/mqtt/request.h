/* What a publication asks of the daemon. docs/mqtt.md is the reference. */
#ifndef SIGNBUS_MQTT_REQUEST_H
#define SIGNBUS_MQTT_REQUEST_H

#include <jansson.h>
#include <sys/queue.h>

#include "base/error.h"
#include "mqtt/settings.h"

struct publication {
    const char *topic;
    const char *payload;
    size_t length;
    bool is_retained; /* see broker_subscribe() */
    bool was_queued;  /* it waited at the broker for this connection */
    bool expires;     /* the publisher gave it an expiry, of which `seconds_left` remain */
    uint32_t seconds_left;
};

struct request {
    char *topic, *display;
    bool is_shared; /* it came under the shared prefix */
    json_t *id;     /* the publisher's, for the outcome; may be NULL */
    char *refusal;  /* why it cannot be passed on; if so, the rest is not set */

    const char *method;
    char *params; /* as text, whose size is known; a parsed tree can be fifty times larger */
    char *slot;   /* of two requests with one slot, the later undoes the earlier; may be NULL */
    usec_t received_at;

    /* For the backlog. */
    json_int_t call_id;
    TAILQ_ENTRY(request) link;
};

/* What follows "PREFIX/" in a topic; NULL if it does not start so. */
const char *request_topic_after(const char *topic, const char *prefix);

/* Returns NULL if the publication is no request, and needs no answer. */
struct request *request_create(const struct settings *settings,
                               const struct publication *publication, usec_t now);
void request_destroy(struct request *request);

bool request_is_command(const struct request *request);

/* About how much memory it holds. */
size_t request_size(const struct request *request);

/* The parameters, for the caller to own, with the time that has passed taken off the ttl. Returns
 * NULL if none of it is left. */
json_t *request_params(const struct request *request, usec_t now);

/* The payload for the outcome topic, given the daemon's whole reply. */
json_t *request_outcome(const struct request *request, const json_t *reply);

#endif
