/* Tells the gateway's observer when a display's status or its list of messages has changed. */
#pragma once

#include "gateway/gateway.h"

/* Compares the display with what was last reported. It may be called at any time. */
void changes_report(struct display *display);

/* For bus_events.status_touched. */
void changes_on_status_touched(void *context);
