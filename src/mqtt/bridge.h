/* Joins the broker to the daemon, and keeps each up to date when the other comes back. */
#ifndef SIGNBUS_MQTT_BRIDGE_H
#define SIGNBUS_MQTT_BRIDGE_H

#include "base/loop.h"
#include "mqtt/settings.h"

struct bridge;

/* `settings` and `socket_path` must outlive the bridge. */
struct bridge *bridge_create(struct loop *loop, const struct settings *settings,
                             const char *socket_path);
void bridge_destroy(struct bridge *bridge);

#endif
