/* The address of a serial device server: tcp://HOST:PORT. */
#ifndef SIGNBUS_PORT_ENDPOINT_H
#define SIGNBUS_PORT_ENDPOINT_H

#include "base/error.h"

#define ENDPOINT_SCHEME "tcp://"

struct endpoint {
    char host[256]; /* an IPv6 address is without its brackets */
    char port[6];
};

/* `device` must start with the scheme, in any case. Looks nothing up. */
bool endpoint_parse(const char *device, struct endpoint *endpoint, struct error *error);

#endif
