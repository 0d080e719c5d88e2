#include <stdlib.h>
#include <string.h>

#include "api/call.h"
#include "base/alloc.h"
#include "base/member.h"

#define PARAMETERS_MAX 15

/* A batch is parsed again each time that it goes on, so it gets longer turns than single lines, and
 * they start after that: on a slow machine the parsing alone could use one up. */
#define BATCH_TURN_US MILLISECONDS(5)

static const struct method {
    const char *name;
    method_fn *run;
    const char *parameters[PARAMETERS_MAX];
    bool may_wait;
} methods[] = {
    {"show",
     method_show,
     {"display", "text", "wait", "spans", "field", "key", "priority", "ttl", "align", "overflow",
      "blink", "bold", "reverse", "durable"},
     true},
    {"clear", method_clear, {"display", "field", "key", "all", "wait"}, true},
    {"get", method_get, {"display"}, false},
    {"command", method_command, {"display", "name", "args", "wait"}, true},
    {"commands", method_commands, {"display"}, false},
    {"status", method_status, {NULL}, false},
    {"subscribe", method_subscribe, {"events", "display", "port"}, false},
    {"scan", method_scan, {"port"}, true},
    {"reload", method_reload, {NULL}, false},
};

/* Replies */

void call_dump(struct buffer *out, const json_t *value)
{
    /* Sixteen digits hold a time of day to the microsecond. */
    member_dump(out, value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(16));
}

void call_dump_string(struct buffer *out, const char *text)
{
    const char *at = text;

    while (*at >= ' ' && *at <= '~' && *at != '"' && *at != '\\')
        at++;
    if (*at) {
        json_t *string = json_string(text);

        call_dump(out, string ? string : json_null());
        json_decref(string);
    } else {
        buffer_add_text(out, "\"");
        buffer_add_text(out, text);
        buffer_add_text(out, "\"");
    }
}

static void begin_reply(struct buffer *reply, const json_t *id)
{
    buffer_add_text(reply, "{\"jsonrpc\":\"2.0\",\"id\":");
    if (json_is_integer(id))
        buffer_add_integer(reply, json_integer_value(id));
    else
        call_dump(reply, id ? id : json_null());
}

void call_begin_result(const struct call *call, struct buffer *reply)
{
    begin_reply(reply, call->id);
    buffer_add_text(reply, ",\"result\":");
}

void call_begin_error(const struct call *call, struct buffer *reply, enum rpc_code code,
                      const char *message)
{
    begin_reply(reply, call ? call->id : NULL);
    buffer_printf(reply, ",\"error\":{\"code\":%d,\"message\":", code);
    call_dump_string(reply, message);
}

void call_format_refusal(struct buffer *out, enum rpc_code code, const char *message)
{
    call_begin_error(NULL, out, code, message);
    buffer_add_text(out, "}}");
}

static void batch_add(struct session *session, struct batch *batch, const struct buffer *reply)
{
    if (!session_hold(session, reply->length + 1))
        return;
    buffer_add_text(&batch->replies, batch->replies.length == 0 ? "[" : ",");
    buffer_add(&batch->replies, reply->data, reply->length);
}

static void batch_leave(struct session *session, struct batch *batch)
{
    if (--batch->open > 0)
        return;
    LIST_REMOVE(batch, among_open);
    if (batch->replies.length > 0) {
        session_unhold(session, batch->replies.length);
        buffer_add_text(&batch->replies, "]");
        session_write_buffer(session, &batch->replies);
    }
    buffer_release(&batch->replies);
    free(batch);
}

void call_end(struct call *call, struct buffer *reply)
{
    struct session *session = call->session;

    buffer_add_text(reply, "}");
    if (call->id && call->batch)
        batch_add(session, call->batch, reply);
    else if (call->id)
        session_write_buffer(session, reply);
    buffer_release(reply);

    if (call->batch)
        batch_leave(session, call->batch);
    session_call_ended(session, call->weight);
    json_decref(call->id);
    free(call);
}

void call_succeed(struct call *call, json_t *result)
{
    struct buffer reply = {0};

    call_begin_result(call, &reply);
    call_dump(&reply, result);
    json_decref(result);
    call_end(call, &reply);
}

void call_fail(struct call *call, enum rpc_code code, const char *message, json_t *data)
{
    struct buffer reply = {0};

    call_begin_error(call, &reply, code, message);
    if (data) {
        buffer_add_text(&reply, ",\"data\":");
        call_dump(&reply, data);
        json_decref(data);
    }
    buffer_add_text(&reply, "}");
    call_end(call, &reply);
}

/* Requests */

static struct call *call_create(struct session *session, json_t *id)
{
    struct call *call = xmalloc(sizeof(*call));

    *call = (struct call){session, session->api, session->batch, json_incref(id), 0};
    session->calls++;
    if (call->batch)
        call->batch->open++;
    call_weigh(call, sizeof(*call) + json_string_length(id));
    return call;
}

static bool is_id(const json_t *id)
{
    return json_is_string(id) || json_is_number(id) || json_is_null(id);
}

static bool check_envelope(const json_t *request, struct error *error)
{
    const char *version = member_text_of(json_object_get(request, "jsonrpc"));
    const json_t *id = json_object_get(request, "id"), *params = member_get(request, "params");

    if (!json_is_object(request))
        return error_set(error, "a request must be a JSON object");
    if (!version || strcmp(version, "2.0") != 0)
        return error_set(error, "a request must have \"jsonrpc\": \"2.0\"");
    if (id && !is_id(id))
        return error_set(error, "'id' must be a string, a number or null");
    if (!member_text_of(json_object_get(request, "method")))
        return error_set(error, "'method' must be a string, such as \"show\"");
    if (params && !json_is_object(params) && !json_is_array(params))
        return error_set(error, "'params' must be an object");
    return true;
}

static enum rpc_code dispatch(struct call *call, const json_t *request, struct error *error)
{
    json_t *params = member_get(request, "params");
    const char *names[COUNT_OF(methods) + 1] = {NULL};

    for (size_t i = 0; i < COUNT_OF(methods); i++)
        names[i] = methods[i].name;

    const char *name = json_string_value(json_object_get(request, "method"));
    int index = member_find_word("method", name, names, error);
    if (index < 0)
        return RPC_METHOD_NOT_FOUND;
    if (json_array_size(params) > 0) {
        error_format(error, "parameters go by name: 'params' must be an object");
        return RPC_INVALID_PARAMS;
    }
    if (!member_check_names(params, methods[index].parameters, error))
        return RPC_INVALID_PARAMS;
    if (methods[index].may_wait && api_is_overloaded(call->api) &&
        !json_is_false(member_get(params, "wait"))) {
        error_format(error, "too many requests are waiting; try again later, or do not wait");
        return RPC_LIMIT_REACHED;
    }
    return methods[index].run(call, json_is_object(params) ? params : NULL, error);
}

static void start_request(struct session *session, const json_t *request)
{
    json_t *id = json_object_get(request, "id");
    struct error error;

    if (!check_envelope(request, &error)) {
        call_fail(call_create(session, is_id(id) ? id : json_null()), RPC_INVALID_REQUEST,
                  error.text, NULL);
        return;
    }

    struct call *call = call_create(session, id);
    enum rpc_code code = dispatch(call, request, &error);
    if (code != RPC_OK)
        call_fail(call, code, error.text, NULL);
}

void call_drop_batch(struct session *session)
{
    if (session->batch)
        batch_leave(session, session->batch);
    session->batch = NULL;
}

static bool start_batch(struct session *session, const json_t *requests)
{
    usec_t deadline = timers_now(session->api->timers) + BATCH_TURN_US;

    if (!session->batch) {
        session->batch = xcalloc(1, sizeof(*session->batch));
        session->batch->open = 1;
        LIST_INSERT_HEAD(&session->batches, session->batch, among_open);
    }
    for (;;) {
        start_request(session, json_array_get(requests, session->batch->next++));
        if (session->batch->next == json_array_size(requests))
            break;
        if (!session_may_start(session) || timers_now(session->api->timers) >= deadline)
            return false;
    }
    call_drop_batch(session);
    return true;
}

static bool is_blank(const char *line, size_t length)
{
    while (length > 0 &&
           (line[length - 1] == ' ' || line[length - 1] == '\t' || line[length - 1] == '\r'))
        length--;
    return length == 0;
}

bool call_start_line(struct session *session, const char *line, size_t length)
{
    static const char byte_order_mark[] = "\uFEFF";
    json_error_t cause;
    struct error error;
    bool is_done = true;

    /* .NET's writers put one before the first line. */
    if (length >= 3 && memcmp(line, byte_order_mark, 3) == 0) {
        line += 3;
        length -= 3;
    }
    if (is_blank(line, length))
        return true;

    json_t *parsed = json_loadb(line, length, JSON_DECODE_ANY | JSON_ALLOW_NUL, &cause);
    if (!parsed) {
        error_format(&error, "the line is not JSON: %s, at byte %d", cause.text, cause.position);
        call_fail(call_create(session, json_null()), RPC_PARSE_ERROR, error.text, NULL);
    } else if (json_array_size(parsed) > 0) {
        is_done = start_batch(session, parsed);
    } else {
        start_request(session, parsed);
    }
    json_decref(parsed);
    return is_done;
}
