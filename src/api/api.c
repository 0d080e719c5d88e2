#include <assert.h>
#include <stdlib.h>

#include "api/call.h"
#include "base/alloc.h"

struct api *api_create(const struct api_host *host)
{
    struct api *api = xcalloc(1, sizeof(*api));

    api->host = *host;
    api->gateway = host->gateway;
    api->timers = host->gateway->host.timers;
    api->started_at = timers_now(api->timers);
    LIST_INIT(&api->sessions);
    gateway_observe(api->gateway, &events_observer, api);
    return api;
}

void api_destroy(struct api *api)
{
    assert(LIST_EMPTY(&api->sessions) && api->output_bytes == 0 && api->weight == 0);
    free(api);
}

char *api_refusal(const char *reason)
{
    struct buffer line = {0};

    call_format_refusal(&line, RPC_LIMIT_REACHED, reason);
    buffer_add_text(&line, "\n");
    return buffer_take(&line);
}
