/* One attempt to reach the broker. The look-up and connect() block, so they run on a thread. */
#ifndef SIGNBUS_MQTT_DIAL_H
#define SIGNBUS_MQTT_DIAL_H

#include <mosquitto.h>

#include "base/loop.h"
#include "mqtt/settings.h"

#define AVAILABILITY_LEVEL "availability"
#define AVAILABILITY_OFFLINE "offline" /* also the last will */

struct dial;

/* Gets a client whose socket is open, though its handshakes are still to come; or else NULL and
 * the reason. The dial is then gone. */
typedef void dial_done_fn(void *context, struct mosquitto *client, const char *reason);

/* Returns NULL, with errno set, if no thread can be started. */
struct dial *dial_start(struct loop *loop, const struct settings *settings, dial_done_fn *done,
                        void *context);
void dial_abandon(struct dial *dial);

#endif
