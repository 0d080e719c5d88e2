/* One configured display: joins its message store to the bus, and tells each caller what became of
 * their change. */
#pragma once

#include "gateway/gateway.h"

struct display *display_create(struct gateway_port *port, const struct site_display *site);

/* The callers that wait for the display fail with `reason`. */
void display_destroy(struct display *display, const char *reason);

/* Hands the display over to a new config for the same device. With `has_new_store` it loses its
 * messages. */
void display_rebind(struct display *display, const struct site_display *site, bool has_new_store);

/* Draws the display's messages, and sends its setup frame if that has changed. Call it after the
 * saved state has been restored. */
void display_start(struct display *display);

/* Draws the display after its store has changed. */
void display_redraw(struct display *display);

/* For the next two functions, `waiter` may be NULL, and may be answered before they return. `field`
 * and `key` must last until it is answered. */

/* Takes over a message with that field and key, made for the display's store. Returns whether it
 * replaces a durable one. */
bool display_show(struct display *display, const char *field, const char *key,
                  struct message *message, struct waiter *waiter, struct warnings *warnings);

/* Removes one message. With no key it removes all of the field's, and with no field either, all of
 * the display's. Those above `max_priority` stay. Returns whether the answer must wait for the
 * disk. */
bool display_clear(struct display *display, const char *field, const char *key, int max_priority,
                   struct waiter *waiter);

/* Whether the message, which may be NULL, is hidden neither by another nor by a broadcast. */
bool display_has_on_view(const struct display *display, const struct message *message);

struct sign_top {
    const struct display *display;
    const struct message_spec *spec; /* NULL if no message is in force */
};

/* The highest message in force on any address that shares a sign with the display, its own
 * included. A command that overwrites the screen would wipe it. */
struct sign_top display_sign_top(const struct display *display);

/* Lets the driver change a rendering into what the device can show. */
void display_adapt(const struct display *display, struct screen *screen, struct warnings *warnings);

/* The claim that the display has with these messages, which give this screen. */
struct bus_claim display_claim(const struct display *display, const struct message_store *store,
                               const struct screen *screen);

/* Tells the observer if the display's health has changed since it was last told. */
void display_report_health(struct display *display);

/* The bus's events. */
void display_on_health_changed(void *context);
void display_on_painted(void *context, uint64_t version, const struct outcome *outcome);
void display_on_released(void *context);
void display_on_set_up(void *context);
