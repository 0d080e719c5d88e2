#include "port/port.h"

#include <limits.h>
#include <string.h>
#include <strings.h>

#include "port/endpoint.h"
#include "port/keeper.h"
#include "port/tcp.h"
#include "port/tty.h"

struct link *port_open(struct loop *loop, const struct link_settings *settings,
                       const struct link_events *events, void *context)
{
    struct timers *timers = loop_timers(loop);
    struct transport *transport =
        port_is_tcp(settings->device) ? tcp_create(loop, timers) : tty_create(loop);

    return keeper_create(loop, timers, transport, settings, events, context);
}

bool port_is_tcp(const char *device)
{
    return strncasecmp(device, ENDPOINT_SCHEME, strlen(ENDPOINT_SCHEME)) == 0;
}

bool port_check_device(const char *device, struct error *error)
{
    struct endpoint endpoint;

    if (port_is_tcp(device))
        return endpoint_parse(device, &endpoint, error);
    if (device[0] != '/')
        return error_set(error,
                         "'%s' is neither a full path, such as /dev/ttyUSB0, nor tcp://HOST:PORT; "
                         "'signbusctl ports' lists this machine's ports",
                         device);
    if (strlen(device) >= PATH_MAX)
        return error_set(error, "the path is longer than %d bytes", PATH_MAX - 1);
    return true;
}
