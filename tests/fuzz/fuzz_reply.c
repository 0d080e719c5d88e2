/* A driver's `listen` and `decode` keep to driver.h, whatever arrives and however it is split.
 * The program's name, fuzz_reply_DRIVER, picks the driver. */
#include "fuzz/fuzz.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "support/catalogue.h"

enum request { REQUEST_NO_DISPLAY, REQUEST_NONE, REQUEST_PROBE, REQUEST_SCAN, REQUEST_COMMAND };

/* The start of an input. The rest is what the device sends. */
struct header {
    uint8_t display;
    uint8_t request; /* from REQUEST_COMMAND up, it counts through the display's commands */
    uint8_t piece;   /* how many bytes arrive at a time, less one */
    uint8_t values[COMMAND_ARGUMENTS_MAX];
};

struct exchange {
    const struct header *header;
    const struct driver *driver;
    const void *settings;
    int commands_offered;
    struct frame_list requests;
};

static const struct site_display *pick_display(unsigned index)
{
    static struct site *site;
    const char *driver = strrchr(program_invocation_name, '_') + 1;

    if (!site)
        site = catalogue_create();
    for (size_t i = 0, matches = 0;; i++) {
        const struct site_display *display = &site->displays[i % site->display_count];

        assert(matches > 0 || i < site->display_count);
        if (strcmp(display->port->driver->name, driver) == 0 && matches++ == index)
            return display;
    }
}

/* Always in range, since refusals would hide the commands whose replies are of interest. */
static json_t *make_value(const struct argument *argument, int seed)
{
    int number = argument->minimum + seed % (argument->maximum - argument->minimum + 1);
    struct buffer text = {0};

    if (argument->type == ARGUMENT_INTEGER)
        return json_integer(number);
    if (argument->type == ARGUMENT_CHOICE) {
        const struct choice *choice = argument->choices;

        while (seed-- > 0 && choice[1].name)
            choice++;
        return json_string(choice->name);
    }
    for (int i = 0; i < number; i++) {
        if (argument->type == ARGUMENT_HEX)
            buffer_printf(&text, "%02X", (unsigned)seed);
        else
            buffer_add_text(&text, "x");
    }

    json_t *value = json_string(buffer_text(&text));
    buffer_release(&text);
    return value;
}

static void offer(void *context, const struct command *command)
{
    struct exchange *exchange = context;
    struct error error;

    if (REQUEST_COMMAND + exchange->commands_offered++ != exchange->header->request)
        return;

    json_t *arguments = json_object();
    for (size_t i = 0; i < COMMAND_ARGUMENTS_MAX && command->arguments[i].name; i++)
        json_object_set_new(arguments, command->arguments[i].name,
                            make_value(&command->arguments[i], exchange->header->values[i]));
    command_build(exchange->driver, exchange->settings, command->name, arguments,
                  &exchange->requests, &error);
    json_decref(arguments);
}

static void make_requests(struct exchange *exchange)
{
    const struct driver *driver = exchange->driver;
    char address[ADDRESS_SIZE];

    if (exchange->header->request == REQUEST_NO_DISPLAY)
        exchange->settings = NULL;
    else if (exchange->header->request == REQUEST_PROBE && driver->probe)
        driver->probe(exchange->settings, frame_list_add(&exchange->requests));
    else if (exchange->header->request == REQUEST_SCAN && driver->scan)
        driver->scan(exchange->settings, exchange->header->values[0],
                     frame_list_add(&exchange->requests), address);
    else if (driver->commands)
        driver->commands(exchange->settings, offer, exchange);
}

/* A block of just this size, so that ASan sees a read past its end. */
static uint8_t *fence(const uint8_t *bytes, size_t length)
{
    return memcpy(xmalloc(length), bytes, length);
}

static void check_decode(const struct exchange *exchange, const struct frame *request,
                         const uint8_t *bytes, size_t length)
{
    uint8_t *copy = fence(bytes, length);
    json_t *reply = exchange->driver->decode(exchange->settings, request, copy, length);

    assert(!reply || (json_is_object(reply) && json_dumpb(reply, NULL, 0, 0) > 0));
    json_decref(reply);
    free(copy);
}

static struct reply check_listen(const struct exchange *exchange, const struct frame *request,
                                 const uint8_t *bytes, size_t length)
{
    uint8_t *copy = fence(bytes, length);
    struct reply reply = exchange->driver->listen(exchange->settings, request, copy, length);

    free(copy);
    if (reply.kind == REPLY_PARTIAL) {
        assert(length < REPLY_MAX);
        return reply;
    }
    assert(reply.kind <= (request ? REPLY_REFUSED : REPLY_KEY));
    assert(reply.length >= 1 && reply.length <= MIN(length, REPLY_MAX));
    assert(reply.what && *reply.what);
    if (reply.kind == REPLY_KEY) {
        assert(reply.key[0] && memchr(reply.key, '\0', sizeof(reply.key)));
        for (const char *at = reply.key; *at; at++)
            assert(isgraph((unsigned char)*at));
    }
    if (reply.kind == REPLY_ACK && exchange->driver->decode)
        check_decode(exchange, request, bytes, reply.length);
    return reply;
}

static void receive(const struct exchange *exchange, const uint8_t *bytes, size_t length)
{
    const struct frame_list *requests = &exchange->requests;
    size_t taken = 0, arrived = 0, pending = 0;

    while (arrived < length) {
        arrived = MIN(length, arrived + exchange->header->piece + 1);
        while (taken < arrived) {
            while (pending < requests->count && requests->frames[pending].reply_us == 0)
                pending++;

            const struct frame *request =
                pending < requests->count ? &requests->frames[pending] : NULL;
            struct reply reply = check_listen(exchange, request, bytes + taken, arrived - taken);
            if (reply.kind == REPLY_PARTIAL)
                break;
            taken += reply.length;
            pending += reply.kind == REPLY_ACK || reply.kind == REPLY_REFUSED;
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    struct header header;

    if (length < sizeof(header))
        return 0;
    memcpy(&header, bytes, sizeof(header));

    const struct site_display *display = pick_display(header.display);
    struct exchange exchange = {
        .header = &header, .driver = display->port->driver, .settings = display->settings};

    make_requests(&exchange);
    receive(&exchange, bytes + sizeof(header), length - sizeof(header));
    frame_list_release(&exchange.requests);
    return 0;
}
