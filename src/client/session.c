#include "client/session.h"

#include <stdlib.h>

#include "base/alloc.h"

#define RETRY_FIRST_US MILLISECONDS(50)
#define RETRY_MAX_US SECONDS(1)
#define MESSAGES_PER_TURN 256

struct session {
    struct loop *loop;
    const char *path;
    const struct session_hooks *hooks;
    void *context;
    struct client *client; /* NULL between connections */
    struct event *readable, *writable;
    struct timer retry;
    usec_t retry_us;
    bool told_of_loss;
};

static void disconnect(struct session *session)
{
    if (!session->client)
        return;
    event_free(session->readable);
    event_free(session->writable);
    client_close(session->client);
    session->client = NULL;
}

void session_drop(struct session *session, const char *reason)
{
    disconnect(session);
    timer_set_after(&session->retry, session->retry_us);
    session->retry_us = MIN(2 * session->retry_us, RETRY_MAX_US);
    if (!session->told_of_loss) {
        session->told_of_loss = true;
        session->hooks->lost(session->context, reason);
    }
}

static void watch_output(struct session *session)
{
    if (client_unsent(session->client) > 0)
        event_add(session->writable, NULL);
    else
        event_del(session->writable);
}

/* An error with no id is the daemon's reason for hanging up. */
static bool dispatch(struct session *session, json_t *message, struct error *error)
{
    const json_t *id = json_object_get(message, "id");

    if (json_is_null(id))
        return error_set(error, "%s", member_text(json_object_get(message, "error"), "message"));
    session->retry_us = RETRY_FIRST_US;
    if (id)
        session->hooks->reply(session->context, json_integer_value(id), message);
    else if (session->hooks->event)
        session->hooks->event(session->context, member_text(message, "method"),
                              json_object_get(message, "params"));
    return true;
}

static void on_ready(UNUSED evutil_socket_t fd, UNUSED short what, void *context)
{
    struct session *session = context;
    struct error error;
    json_t *message;

    for (int i = 0; i < MESSAGES_PER_TURN; i++) {
        enum client_outcome outcome = client_receive(session->client, TIME_SOON, &message, &error);

        if (outcome == CLIENT_TIMEOUT) {
            watch_output(session);
            return;
        }
        bool is_alive = outcome == CLIENT_MESSAGE && dispatch(session, message, &error);
        if (outcome == CLIENT_MESSAGE)
            json_decref(message);
        if (!is_alive) {
            session_drop(session, error.text);
            return;
        }
    }
    /* Lines may be left that have already been read; an idle socket is always writable. */
    event_add(session->writable, NULL);
}

static void on_retry(void *context)
{
    struct session *session = context;
    struct error error;

    session->client = client_connect(session->path, TIME_SOON, &error);
    if (!session->client) {
        session_drop(session, error.text);
        return;
    }
    int fd = client_fd(session->client);
    session->readable = loop_watch(session->loop, fd, EV_READ, on_ready, session);
    session->writable = loop_watch(session->loop, fd, EV_WRITE, on_ready, session);
    session->told_of_loss = false;
    session->hooks->connected(session->context);
}

struct session *session_create(struct loop *loop, const char *path,
                               const struct session_hooks *hooks, void *context)
{
    struct session *session = xmalloc(sizeof(*session));

    *session = (struct session){
        .loop = loop, .path = path, .hooks = hooks, .context = context, .retry_us = RETRY_FIRST_US};
    timer_init(&session->retry, loop_timers(loop), on_retry, session);
    timer_set(&session->retry, TIME_SOON);
    return session;
}

void session_destroy(struct session *session)
{
    timer_cancel(&session->retry);
    disconnect(session);
    free(session);
}

bool session_is_connected(const struct session *session)
{
    return session->client != NULL;
}

json_int_t session_send(struct session *session, const char *method, json_t *params,
                        struct error *error)
{
    if (!session->client) {
        json_decref(params);
        error_format(error, "the daemon is not reachable");
        return 0;
    }
    json_int_t id = client_send(session->client, method, params, error);
    if (client_unsent(session->client) > 0)
        event_add(session->writable, NULL);
    return id;
}
