/* What the parts of api/ share: sessions, the calls made on them, and the methods.
 *
 *   session.c  lines in, bounded output
 *   call.c     JSON-RPC: requests, batches and replies
 *   targets.c  the `display` and `port` parameters
 *   change.c   show, clear and command, whose outcomes tally.c gathers
 *   query.c    get, commands and status
 *   admin.c    scan and reload
 *   events.c   subscribe, and its notifications */
#ifndef SIGNBUS_API_CALL_H
#define SIGNBUS_API_CALL_H

#include "api/api.h"
#include "base/rpc.h"

enum event { EVENT_KEY, EVENT_SCREEN, EVENT_STATE, EVENT_FRAME, EVENT_RELOAD, EVENT_COUNT };

struct subscription {
    unsigned events;          /* a bit for each */
    json_t *displays, *ports; /* objects whose keys are the names wanted; NULL for all */
};

/* A line that holds an array of requests, and is answered by one array. */
struct batch {
    LIST_ENTRY(batch) among_open;
    struct buffer replies;
    size_t next; /* the first request not yet started */
    size_t open; /* calls not yet answered, and one more until all have been started */
};

struct session {
    struct api *api;
    LIST_ENTRY(session) next;
    void (*changed)(void *context); /* NULL once closed */
    void *context;

    struct buffer input;
    size_t input_used;
    bool is_skipping; /* the rest of a line that is too long */
    bool has_input_ended;
    struct batch *batch; /* of the first line in the input, if that is half done */
    struct timer resume;

    struct buffer output;
    size_t output_sent;
    LIST_HEAD(, batch) batches;
    size_t batched_bytes; /* of replies that wait for the rest of their batch */
    bool is_mid_line;     /* the client has part of a reply */
    bool has_output_ended, is_evicted;

    size_t calls;
    size_t weight; /* roughly, the memory that those hold */
    struct subscription subscription;
};

struct api {
    struct api_host host;
    struct gateway *gateway;
    struct timers *timers;
    usec_t started_at;
    LIST_HEAD(, session) sessions;
    size_t output_bytes, weight; /* of all sessions */
    size_t subscribers[EVENT_COUNT];
    uint64_t last_mark;
};

/* One request, until it is answered. */
struct call {
    struct session *session;
    struct api *api;
    struct batch *batch; /* or NULL */
    json_t *id;          /* NULL for a notification */
    size_t weight;
};

/* session.c: adds a whole line, without its newline. */
void session_write(struct session *session, const char *text, size_t length);

/* The same without a second copy, if that can be helped. It releases the buffer. */
void session_write_buffer(struct session *session, struct buffer *line);

/* Counts bytes that are held for the session's client, and returns false if it has been evicted for
 * them or no longer listens. */
bool session_hold(struct session *session, size_t length);
void session_unhold(struct session *session, size_t length);

void call_weigh(struct call *call, size_t weight);

/* A call has been answered. This may free the session. */
void session_call_ended(struct session *session, size_t weight);

/* Whether open calls hold so much memory that no more may wait. */
bool api_is_overloaded(const struct api *api);

/* Whether it may start a request now. */
bool session_may_start(const struct session *session);

/* call.c: starts the requests of a line. Returns false if it must be called again with that line,
 * because a batch has had its turn or may not go on. */
bool call_start_line(struct session *session, const char *line, size_t length);

/* Lets go of a batch that will not be started any further. */
void call_drop_batch(struct session *session);

/* Each of these frees the call, and takes over the JSON. `data` may be NULL. */
void call_succeed(struct call *call, json_t *result);
void call_fail(struct call *call, enum rpc_code code, const char *message, json_t *data);

/* The same for a reply that is written as text into an empty buffer: the result's value, or the
 * rest of the error object with its closing brace, is added before call_end(), which releases the
 * buffer. */
void call_begin_result(const struct call *call, struct buffer *reply);
void call_begin_error(const struct call *call, struct buffer *reply, enum rpc_code code,
                      const char *message);
void call_end(struct call *call, struct buffer *reply);

/* Adds an error reply with a null id. */
void call_format_refusal(struct buffer *out, enum rpc_code code, const char *message);

/* These add JSON text. */
void call_dump(struct buffer *out, const json_t *value);
void call_dump_string(struct buffer *out, const char *text);

/* A method either returns RPC_OK and answers the call, now or later, or returns another code with
 * the reason in `error`. `params` is an object or NULL, and has only the method's own members. */
typedef enum rpc_code method_fn(struct call *call, json_t *params, struct error *error);

method_fn method_show, method_clear, method_command;
method_fn method_get, method_commands, method_status;
method_fn method_scan, method_reload, method_subscribe;

/* targets.c */
struct targets {
    struct display **displays; /* each once; the caller frees the array, whatever the result */
    size_t count;
};

enum target_need { TARGET_ANY, TARGET_TEXT };

bool targets_read(struct api *api, const json_t *params, enum target_need need,
                  struct targets *targets, struct error *error);

/* Leaves `port` alone if the parameter is missing. */
bool targets_read_port(const struct api *api, const json_t *params, struct port **port,
                       struct error *error);

/* query.c: adds the members that describe its wanted screen. */
void query_add_screen(json_t *object, const struct display *display);

/* events.c */
extern const struct gateway_observer events_observer;
void events_unsubscribe(struct session *session);

#endif
