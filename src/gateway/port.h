/* One configured port: its bus, and what the log and the observer hear of it. */
#ifndef SIGNBUS_GATEWAY_PORT_H
#define SIGNBUS_GATEWAY_PORT_H

#include "gateway/gateway.h"

struct port *port_create(struct gateway *gateway, const struct site_port *site);

/* Its displays must have been destroyed. */
void port_destroy(struct port *port);

/* Whether the open port can serve a new config as it is; port_rebind() then hands it over. */
bool port_suits(const struct port *port, const struct site_port *site);
void port_rebind(struct port *port, const struct site_port *site);

/* Looks for addresses that answer, or joins a scan that is running. */
void port_scan(struct port *port, struct waiter *waiter);

#endif
