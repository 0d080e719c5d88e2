#include <stdlib.h>
#include <string.h>

#include "api/call.h"
#include "base/alloc.h"

#define OUTPUT_MAX (1024 * 1024)

/* The limits on one client, times 256 clients, would be far more memory than the daemon may use.
 * This one leaves out the client with the most, which may be reading one large reply. */
#define OUTPUT_OF_OTHERS_MAX (2 * 1024 * 1024)

/* A client whose open calls hold more than this is not read until some are answered. */
#define WEIGHT_MAX (2 * 1024 * 1024)
#define WEIGHT_OF_ALL_MAX (4 * 1024 * 1024)

/* Each client may still open one call, and go, and come again. Past this, that is refused. */
#define WEIGHT_OF_OVERLOAD (8 * 1024 * 1024)

/* How long one client may keep the loop from the buses and from other clients. */
#define SLICE_US 250

/* A buffer with more spare room than this gives it back. */
#define SPARE_ROOM_MAX 4096

static void notify(const struct session *session)
{
    if (session->changed)
        session->changed(session->context);
}

static void compact(struct buffer *buffer, size_t *used)
{
    buffer_drop(buffer, *used);
    *used = 0;
    if (buffer->capacity - buffer->length <= SPARE_ROOM_MAX)
        return;
    buffer->capacity = buffer->length + 1;
    buffer->data = xreallocarray(buffer->data, buffer->capacity, 1);
}

/* Output */

static size_t unsent(const struct session *session)
{
    return session->output.length - session->output_sent;
}

static size_t backlog(const struct session *session)
{
    return session->has_output_ended ? 0 : unsent(session) + session->batched_bytes;
}

void session_end_output(struct session *session)
{
    struct batch *batch;

    LIST_FOREACH (batch, &session->batches, among_open)
        buffer_release(&batch->replies);
    session->api->output_bytes -= backlog(session);
    session->has_output_ended = true;
    session->output_sent = 0;
    buffer_release(&session->output);
    events_unsubscribe(session);
}

static void evict(struct session *session, const char *reason)
{
    struct buffer last_words = {0};
    const char *rest = buffer_text(&session->output) + session->output_sent;

    if (session->is_mid_line) {
        buffer_add(&last_words, rest, MIN(strcspn(rest, "\n"), SPARE_ROOM_MAX));
        buffer_add_text(&last_words, "\n");
    }
    call_format_refusal(&last_words, RPC_LIMIT_REACHED, reason);
    buffer_add_text(&last_words, "\n");
    session_end_output(session);
    session->output = last_words;
    session->is_evicted = true;
    notify(session);
}

static struct session *slowest_reader(const struct api *api, const struct session *except)
{
    struct session *session, *slowest = NULL;

    LIST_FOREACH (session, &api->sessions, next) {
        if (session != except && (!slowest || backlog(session) > backlog(slowest)))
            slowest = session;
    }
    return slowest;
}

static void evict_slow_readers(const struct api *api)
{
    const struct session *spared = slowest_reader(api, NULL);

    while (api->output_bytes - backlog(spared) > OUTPUT_OF_OTHERS_MAX)
        evict(slowest_reader(api, spared), "too much output is unread, much of it by this client");
}

/* What is held already counts, not what is added, so that one large reply always gets through. */
bool session_hold(struct session *session, size_t length)
{
    struct api *api = session->api;

    if (backlog(session) > OUTPUT_MAX)
        evict(session, "more than 1 MiB of replies is unread; read while you send");
    if (api->output_bytes > OUTPUT_OF_OTHERS_MAX)
        evict_slow_readers(api);
    if (session->has_output_ended)
        return false;
    api->output_bytes += length;
    session->batched_bytes += length;
    return true;
}

void session_unhold(struct session *session, size_t length)
{
    if (session->has_output_ended)
        return;
    session->api->output_bytes -= length;
    session->batched_bytes -= length;
}

void session_write(struct session *session, const char *text, size_t length)
{
    if (!session_hold(session, length + 1))
        return;
    session->batched_bytes -= length + 1;
    buffer_add(&session->output, text, length);
    buffer_add(&session->output, "\n", 1);
    notify(session);
}

void session_write_buffer(struct session *session, struct buffer *line)
{
    if (line->length <= OUTPUT_MAX || session->output.length > 0) {
        session_write(session, line->data, line->length);
    } else if (session_hold(session, line->length + 1)) {
        session->batched_bytes -= line->length + 1;
        buffer_release(&session->output);
        session->output = *line;
        *line = (struct buffer){0};
        buffer_add(&session->output, "\n", 1);
        notify(session);
    }
    buffer_release(line);
}

const char *session_output(const struct session *session, size_t *length)
{
    *length = unsent(session);
    return buffer_text(&session->output) + session->output_sent;
}

void session_sent(struct session *session, size_t length)
{
    if (length == 0)
        return;
    if (!session->has_output_ended)
        session->api->output_bytes -= length;
    session->output_sent += length;
    session->is_mid_line = session->output.data[session->output_sent - 1] != '\n';
    if (session->output_sent >= unsent(session) / 4)
        compact(&session->output, &session->output_sent);
}

/* Input */

bool api_is_overloaded(const struct api *api)
{
    return api->weight > WEIGHT_OF_OVERLOAD;
}

bool session_may_start(const struct session *session)
{
    bool is_heavy = session->weight > WEIGHT_MAX || session->api->weight > WEIGHT_OF_ALL_MAX;

    return !session->is_evicted && (session->calls == 0 || !is_heavy);
}

static void refuse_long_line(struct session *session)
{
    struct buffer reply = {0};

    call_format_refusal(&reply, RPC_INVALID_REQUEST, "a request line may have at most 64 KiB");
    session_write(session, reply.data, reply.length);
    buffer_release(&reply);
}

/* Returns false if there is no whole line, or if it could not be finished. */
static bool take_line(struct session *session)
{
    const char *line = buffer_text(&session->input) + session->input_used;
    size_t left = session->input.length - session->input_used;
    const char *end = memchr(line, '\n', left);
    size_t length = end ? (size_t)(end - line) : left;

    if (length > RPC_LINE_MAX && !session->is_skipping) {
        refuse_long_line(session);
        session->is_skipping = true;
    }
    if (session->is_skipping)
        session->is_skipping = !end;
    else if ((!end && !session->has_input_ended) || !call_start_line(session, line, length))
        return false;
    session->input_used += length + (end != NULL);
    return true;
}

static bool has_line(const struct session *session)
{
    size_t left = session->input.length - session->input_used;

    return left > 0 && (session->has_input_ended || session->is_skipping || left > RPC_LINE_MAX ||
                        memchr(session->input.data + session->input_used, '\n', left));
}

static void run_input(void *context)
{
    struct session *session = context;
    const struct timers *timers = session->api->timers;
    usec_t deadline = timers_now(timers) + SLICE_US;

    while (has_line(session) && session_may_start(session) && take_line(session) &&
           timers_now(timers) < deadline)
        continue;

    /* A moment from now, and not TIME_SOON, so that the loop gets a turn first. */
    if (has_line(session) && session_may_start(session))
        timer_set_after(&session->resume, 1);
    if (!has_line(session))
        compact(&session->input, &session->input_used);
    notify(session);
}

bool session_wants_input(const struct session *session)
{
    return !session->has_input_ended && !session->is_evicted && !has_line(session);
}

void session_feed(struct session *session, const char *bytes, size_t length)
{
    buffer_add(&session->input, bytes, length);
    run_input(session);
}

void session_end_input(struct session *session)
{
    session->has_input_ended = true;
    run_input(session);
}

/* Calls, and the session's end */

void call_weigh(struct call *call, size_t weight)
{
    call->weight += weight;
    call->session->weight += weight;
    call->api->weight += weight;
}

static void free_if_unused(struct session *session)
{
    if (session->changed || session->calls > 0)
        return;
    LIST_REMOVE(session, next);
    free(session);
}

void session_call_ended(struct session *session, size_t weight)
{
    bool was_held_back = !session_may_start(session);

    session->calls--;
    session->weight -= weight;
    session->api->weight -= weight;
    if (session->changed && !timer_is_set(&session->resume) && (was_held_back || has_line(session)))
        timer_set_after(&session->resume, 1);
    notify(session);
    free_if_unused(session);
}

bool session_is_over(const struct session *session)
{
    bool has_asked_all = session->has_input_ended && !has_line(session);

    if (session->is_evicted || (has_asked_all && session->has_output_ended))
        return true;
    return has_asked_all && session->calls == 0 && session->subscription.events == 0;
}

bool session_is_evicted(const struct session *session)
{
    return session->is_evicted;
}

struct session *session_open(struct api *api, void (*changed)(void *context), void *context)
{
    struct session *session = xcalloc(1, sizeof(*session));

    session->api = api;
    session->changed = changed;
    session->context = context;
    timer_init(&session->resume, api->timers, run_input, session);
    LIST_INSERT_HEAD(&api->sessions, session, next);
    return session;
}

void session_close(struct session *session)
{
    session_end_output(session);
    call_drop_batch(session);
    timer_cancel(&session->resume);
    buffer_release(&session->input);
    session->changed = NULL;
    free_if_unused(session);
}
