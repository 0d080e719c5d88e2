/* A connection to the daemon on an event loop, made again whenever it is lost. */
#ifndef SIGNBUS_CLIENT_SESSION_H
#define SIGNBUS_CLIENT_SESSION_H

#include "base/loop.h"
#include "client/client.h"

struct session;

/* Called from the loop only. They may send, but must not destroy the session. */
struct session_hooks {
    void (*connected)(void *context);
    /* Once for each outage, and if the first attempt fails. Open requests get no reply. */
    void (*lost)(void *context, const char *reason);
    /* A whole reply, with "result" or "error", lent for the call. */
    void (*reply)(void *context, json_int_t id, json_t *reply);
    /* May be NULL if nothing is subscribed to. */
    void (*event)(void *context, const char *name, json_t *params);
};

/* Makes the first attempt when the loop runs. `path` and `hooks` must outlive the session. */
struct session *session_create(struct loop *loop, const char *path,
                               const struct session_hooks *hooks, void *context);
void session_destroy(struct session *session);

bool session_is_connected(const struct session *session);

/* As client_send(); it also fails while there is no connection. */
json_int_t session_send(struct session *session, const char *method, json_t *params,
                        struct error *error);

/* Gives up on a daemon that has stopped answering: calls `lost`, and connects again later. Not for
 * use inside a hook. */
void session_drop(struct session *session, const char *reason);

#endif
