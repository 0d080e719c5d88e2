/* The running site: a bus for each port and a message store for each display, built from the config
 * and rebuilt on reload. It does no I/O of its own, so tests run it on a fake clock. */
#pragma once

#include "base/log_limit.h"
#include "bus/bus.h"
#include "gateway/calendars.h"
#include "gateway/schedule/schedule.h"
#include "gateway/state/saver.h"
#include "gateway/state/tombstones.h"
#include "site/site.h"

/* The memory of all messages together, by message_peak_size(). Orphans get what is left. */
#define GATEWAY_MESSAGE_BYTES_MAX (16 * 1024 * 1024)

/* A caller that waits for an outcome. Embedded in its owner, who keeps it until `done`. */
struct waiter {
    void (*done)(struct waiter *waiter, const struct outcome *outcome);

    /* The rest belongs to the gateway. */
    TAILQ_ENTRY(waiter) next;
    const char *field, *key; /* the message concerned; no key for "all" */
    bool is_show;
    uint64_t version;
    bool is_overruled;  /* the message has left the view while it was being painted */
    enum delivery fate; /* the outcome if that painting is abandoned */
};

TAILQ_HEAD(waiter_list, waiter);

struct gateway_port {
    struct gateway *gateway;
    const struct site_port *site;
    struct bus *bus;
    struct waiter_list scanners;
    struct timer log_timer;
    struct log_limit log_limit;
};

struct display {
    const struct site_display *site;
    struct gateway_port *port;
    struct bus_display *on_bus;
    struct message_store *store; /* NULL if the display takes no text */
    struct screen draft;         /* the last rendering of the store */
    struct timer render;
    uint64_t version;
    struct waiter_list waiters;
    size_t message_bytes; /* the sum of message_peak_size() */
    char *setup;          /* the last setup frame that the display got, in hex; or NULL */
    enum health reported; /* the health that the observer last heard of */
    struct bus_display_status reported_status; /* see changes.h */
    uint64_t reported_messages;
    bool was_covered; /* when its messages were last reported */
    bool is_logged_offline;
    LIST_HEAD(, orphan) orphans; /* those with its name, newest first */
    uint64_t mark;               /* lets a caller visit each display once */
};

/* `display` is NULL for what concerns a whole port. */
struct gateway_observer {
    void (*screen)(void *context, const struct display *display);
    void (*state)(void *context, const struct gateway_port *port, const struct display *display);
    void (*status)(void *context, const struct display *display);
    void (*messages)(void *context, const struct display *display);
    void (*key)(void *context, const struct display *display, const char *name, int code);
    void (*trace)(void *context, const struct gateway_port *port, const struct display *display,
                  const struct bus_trace *trace);

    /* The keys of `entries` are those that have changed. If it is NULL, any may have. */
    void (*schedule)(void *context, const json_t *entries);
};

struct gateway_host {
    struct timers *timers;
    link_open_fn *open_link;
    saver_write_fn *write_state; /* NULL if nothing is saved */
    void (*stopped)(void *context);
    void *context;
};

/* Other modules may read every member. */
struct gateway {
    struct gateway_host host;
    struct site *site;
    struct gateway_port **ports; /* in the order of site->ports */
    struct display **displays;   /* in the order of site->displays */
    struct schedule schedule;
    struct saver saver;
    struct tombstones tombstones;
    struct calendars calendars;
    TAILQ_HEAD(, orphan) orphans; /* saved messages that have ended, or have no place */
    struct timer orphan_timer, clock_step;
    size_t message_bytes, orphan_bytes;
    uint64_t last_order; /* the highest `order` that a message has been given */
    bool is_stopping;
    size_t ports_running; /* while stopping */
    const struct gateway_observer *observer;
    void *observer_context;
};

/* These take the site over. A reload leaves alone what it does not change. */
struct gateway *gateway_create(const struct gateway_host *host, struct site *site);
void gateway_reload(struct gateway *gateway, struct site *site);
void gateway_destroy(struct gateway *gateway);

/* Draws every display for the first time. Call it after state_restore(). */
void gateway_start(struct gateway *gateway);

/* `observer` may be NULL. */
void gateway_observe(struct gateway *gateway, const struct gateway_observer *observer,
                     void *context);

/* Finishes the frames in flight and answers every waiter; then the host's `stopped` is called. It
 * may not be reloaded meanwhile. */
void gateway_stop(struct gateway *gateway);

/* The `order` for a message that is shown now. It follows the wall clock, so that it can be
 * compared with the time at which a schedule entry opened, but never goes back. */
uint64_t gateway_next_order(const struct gateway *gateway);

/* NULL if there is no port of that name. */
struct gateway_port *gateway_find_port(const struct gateway *gateway, const char *name);
