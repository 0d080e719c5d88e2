/* Requests on their way to the daemon, in order and in bounded memory. Text waits for a daemon
 * that is away; a command does not, and is never sent twice. */
#ifndef SIGNBUS_MQTT_BACKLOG_H
#define SIGNBUS_MQTT_BACKLOG_H

#include "mqtt/request.h"

#define BACKLOG_BYTES_MAX (4 * 1024 * 1024)
#define BACKLOG_OPEN_MAX 256
#define BACKLOG_COMMANDS_MAX 64 /* so that slow commands leave room for text */

/* Past this many waiting, a request replaces the last one for its slot. Not sooner, since the
 * daemon may yet refuse the newer one. */
#define BACKLOG_MERGE_FROM 256

struct backlog;

struct backlog_hooks {
    /* Returns the id of the call, or 0 and why not. */
    json_int_t (*send)(void *context, const struct request *request, struct error *error);
    /* Called once for each request, with the daemon's whole reply or one like it. */
    void (*finish)(void *context, const struct request *request, const json_t *reply);
};

/* It starts paused. */
struct backlog *backlog_create(const struct backlog_hooks *hooks, void *context);

/* Finishes what is left as failed. */
void backlog_destroy(struct backlog *backlog);

/* Takes over the request. */
void backlog_add(struct backlog *backlog, struct request *request);

/* Passes on the daemon's reply. An id that is not a request's is ignored. */
void backlog_answer(struct backlog *backlog, json_int_t call_id, const json_t *reply);

/* The daemon has gone, or is back. */
void backlog_pause(struct backlog *backlog);
void backlog_resume(struct backlog *backlog);

#endif
