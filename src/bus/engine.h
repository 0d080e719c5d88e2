/* What the parts of the bus engine share. Nothing outside this folder includes it.
 *
 *   bus.c      gives the line to one job at a time
 *   display.c  what a display has to do next, and whether it is alive
 *   paint.c    the job of bringing a screen to the glass
 *   commands.c the job of running a command
 *   scan.c     the job of looking for addresses */
#ifndef SIGNBUS_BUS_ENGINE_H
#define SIGNBUS_BUS_ENGINE_H

#include "bus/bus.h"

/* Commands and scans rank with ordinary messages; work that nobody has asked for, below them. */
#define RANK_COMMAND 50
#define RANK_BACKGROUND 0

enum job { JOB_NONE, JOB_PAINT, JOB_COMMAND, JOB_SETUP, JOB_PROBE, JOB_COMMIT, JOB_SCAN };

struct tries {
    int failures; /* of the present frame */
    int retries;  /* of the whole job */
};

/* Why a screen is to be painted. */
struct claim {
    uint64_t version;
    uint64_t order; /* among the display's commands */
    int priority;
    usec_t asked_at; /* TIME_NEVER if it is the engine's own idea */
};

struct painter {
    struct screen wanted;
    struct screen target; /* `wanted` as it was when this painting began */
    struct screen known;
    struct screen after; /* `known`, should the frame in flight arrive */

    bool is_due, is_active;
    struct claim due, active;
    int step;
    struct tries tries;
    bool may_clear;
    bool is_confirmed; /* every frame so far was acknowledged */
    bool is_staged;    /* waiting for the commit frame */

    bool is_stale;    /* the next painting is a refresh */
    bool has_yielded; /* something else has written the glass: leave it until the next show */
    uint64_t shown_order;
};

struct queued_command {
    STAILQ_ENTRY(queued_command) next;
    struct frame_list frames;
    size_t done;
    struct tries tries;
    uint64_t order;
    usec_t asked_at;
    json_t *reply;
    void *request;
};

struct bus_display {
    struct bus *bus;
    void *owner;
    const void *settings;
    const struct display_traits *traits;
    TAILQ_ENTRY(bus_display) on_bus, among_calls, among_staged;
    struct turn turn;

    struct painter painter;
    STAILQ_HEAD(, queued_command) commands;
    uint64_t next_order;
    int command_passes; /* paintings that have begun while the first command waited */
    bool setup_is_due, probe_is_due;
    struct tries chore_tries; /* of the setup or probe frame */

    enum health health;
    const char *reason;
    struct frame_counters counters;

    struct timer refresh;
    struct timer rest;     /* while set, it gets no frame */
    struct timer backoff;  /* while set, it gets only what is asked for */
    struct timer patience; /* how long a request waits for an offline display's turn */
};

TAILQ_HEAD(display_list, bus_display);

struct scan {
    struct turn turn;
    int index;
    bool is_confirming;
    char address[ADDRESS_SIZE];
    json_t *found; /* NULL unless a scan is running */
};

struct bus {
    const struct driver *driver;
    struct bus_settings settings;
    struct timers *timers;
    const struct bus_events *events;
    void *owner;

    enum bus_state state;
    char *reason;
    bool is_stopping;
    struct exchange exchange;

    struct display_list displays, calls, staged;
    struct turns live, offline;
    struct scan scan;
    size_t waiting_commands, waiting_frames;

    /* What is in flight. */
    enum job job;
    struct bus_display *current;
    int attempt;

    bool commit_is_owed;
    int commit_priority;
    struct tries commit_tries;

    int served_priority;     /* of the last frame for a live display */
    usec_t live_at;          /* when that ended */
    usec_t offline_share_at; /* when offline displays may next take time from live ones */
    struct timer offline_timer;

    uint64_t openings;
    struct frame_counters counters;
    struct histogram delivery;
};

/* bus.c */
void bus_wake(struct bus *bus);
bool bus_is_idle(const struct bus *bus);

/* The settings that stand for the whole port: its first display's, or NULL. */
const void *bus_any_settings(const struct bus *bus);

/* Counts a failure, and returns whether the frame should be tried again. */
bool tries_allow_another(struct tries *tries, const struct bus *bus, const struct ending *ending);

/* The outcome of a job that has ended so. */
struct outcome tries_outcome(const struct tries *tries, const struct ending *ending);

/* display.c: puts it in the queue where it belongs, or in none. */
void display_schedule(struct bus_display *display);

/* Builds its next frame. JOB_NONE: it turned out to need none. */
enum job display_build(struct bus_display *display, struct frame *frame, int *attempt);
void display_ended(struct bus_display *display, enum job job, const struct ending *ending);
void display_fail_all(struct bus_display *display, const char *reason);
void display_port_up(struct bus_display *display);
void display_arm_refresh(struct bus_display *display);
void display_back_off(struct bus_display *display);

/* Whether a frame for `from` acts on `to` as well. */
bool display_reaches(const struct bus_display *from, const struct bus_display *to);

/* paint.c */
void painter_init(struct bus_display *display);
void painter_release(struct bus_display *display);

/* Asks for a painting on the engine's own account, unless the glass is to be left alone. */
void painter_request(struct bus_display *display);
bool painter_is_asked(const struct painter *painter);
int painter_priority(const struct painter *painter);
bool painter_build(struct bus_display *display, struct frame *frame);
void painter_succeeded(struct bus_display *display, const struct ending *ending);

/* The commit frame has gone, or with `failure`, could not. */
void painter_committed(struct bus_display *display, const struct outcome *failure);

/* Ends the painting under way with a failure; `all` adds the one that is waiting. */
void painter_fail(struct bus_display *display, const struct outcome *outcome, bool all);

/* A command with this place in the order has changed the glass. */
void painter_overwritten(struct bus_display *display, uint64_t order);

/* commands.c: these act on the first in the display's queue. */
void commands_build(struct bus_display *display, struct frame *frame);
void commands_succeeded(struct bus_display *display, const struct ending *ending);
void commands_finish(struct bus_display *display, const struct outcome *outcome);

/* scan.c */
bool scan_build(struct bus *bus, struct frame *frame);
void scan_ended(struct bus *bus, const struct ending *ending);
void scan_fail(struct bus *bus, const char *reason);

#endif
