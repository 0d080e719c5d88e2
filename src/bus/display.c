#include <stdlib.h>

#include "base/alloc.h"
#include "bus/engine.h"

/* After a failure, the engine's own next attempt waits this long, or as many times the length of
 * the failed one if that is longer. */
#define BACKOFF_US SECONDS(1)
#define BACKOFF_FACTOR 4

#define PATIENCE_US SECONDS(2)

/* Neither a display's text nor its commands may starve the other. Text that keeps being replaced
 * loses its place behind newer commands only for so long, and urgent text passes a command only so
 * often, unless it has become more urgent. */
#define TEXT_OVERDUE_US SECONDS(1)
#define COMMAND_PASSES_MAX 3

const char *health_name(enum health health)
{
    static const char *const names[] = {[HEALTH_UNVERIFIED] = "unverified",
                                        [HEALTH_ONLINE] = "online",
                                        [HEALTH_OFFLINE] = "offline"};

    return names[health];
}

bool display_reaches(const struct bus_display *from, const struct bus_display *to)
{
    return from != to && from->traits->is_call &&
           from->bus->driver->reaches(from->settings, to->settings);
}

static bool can_probe(const struct bus_display *display)
{
    return display->traits->answers && display->bus->driver->probe;
}

static bool is_asked(const struct bus_display *display)
{
    return painter_is_asked(&display->painter) || !STAILQ_EMPTY(&display->commands);
}

/* What to do next */

static enum job choose_asked_job(const struct bus_display *display)
{
    const struct painter *painter = &display->painter;
    const struct queued_command *command = STAILQ_FIRST(&display->commands);

    if (!command)
        return JOB_PAINT;
    if (!painter_is_asked(painter))
        return JOB_COMMAND;

    const struct claim *claim = painter->is_active ? &painter->active : &painter->due;
    if (claim->order < command->order || claim->asked_at < command->asked_at - TEXT_OVERDUE_US)
        return JOB_PAINT;

    bool may_pass = painter->is_active || display->command_passes < COMMAND_PASSES_MAX ||
                    painter->due.priority > painter->active.priority;
    return may_pass && painter_priority(painter) > RANK_COMMAND ? JOB_PAINT : JOB_COMMAND;
}

static enum job choose_job(const struct bus_display *display)
{
    const struct painter *painter = &display->painter;

    if (timer_is_set(&display->rest) || painter->is_staged)
        return JOB_NONE;
    if (display->setup_is_due && !timer_is_set(&display->backoff))
        return JOB_SETUP;
    if (is_asked(display))
        return choose_asked_job(display);
    if (timer_is_set(&display->backoff))
        return JOB_NONE;
    if (display->health == HEALTH_OFFLINE && can_probe(display))
        return JOB_PROBE;
    if (painter->is_active || painter->is_due)
        return JOB_PAINT;
    return display->probe_is_due ? JOB_PROBE : JOB_NONE;
}

static int priority_of(const struct bus_display *display)
{
    int priority = painter_priority(&display->painter);

    if (!STAILQ_EMPTY(&display->commands))
        return MAX(priority, RANK_COMMAND);
    return display->setup_is_due || display->probe_is_due ? MAX(priority, RANK_BACKGROUND)
                                                          : priority;
}

void display_schedule(struct bus_display *display)
{
    struct bus *bus = display->bus;
    bool is_offline = display->health == HEALTH_OFFLINE;

    if (!is_offline || !painter_is_asked(&display->painter))
        timer_cancel(&display->patience);
    else if (!timer_is_set(&display->patience))
        timer_set_after(&display->patience, PATIENCE_US);

    if (bus->state == BUS_DOWN || choose_job(display) == JOB_NONE) {
        turns_leave(&display->turn);
        return;
    }
    if (is_offline)
        turns_add(&bus->offline, &display->turn,
                  is_asked(display) ? RANK_COMMAND : RANK_BACKGROUND);
    else
        turns_add(&bus->live, &display->turn, priority_of(display));
    bus_wake(bus);
}

static struct tries *tries_of(struct bus_display *display, enum job job)
{
    if (job == JOB_PAINT)
        return &display->painter.tries;
    return job == JOB_COMMAND ? &STAILQ_FIRST(&display->commands)->tries : &display->chore_tries;
}

enum job display_build(struct bus_display *display, struct frame *frame, int *attempt)
{
    const struct driver *driver = display->bus->driver;
    enum job job = choose_job(display);

    if (job == JOB_SETUP) {
        driver->setup(display->settings, frame);
    } else if (job == JOB_PROBE) {
        driver->probe(display->settings, frame);
    } else if (job == JOB_COMMAND) {
        commands_build(display, frame);
    } else if (job == JOB_NONE || !painter_build(display, frame)) {
        display_schedule(display);
        return JOB_NONE;
    }
    *attempt = 1 + tries_of(display, job)->failures;
    return job;
}

/* What came of it */

static void set_health(struct bus_display *display, enum health health, const char *reason)
{
    enum health before = display->health;

    /* One that cannot be probed would keep either label for ever. */
    display->health = display->traits->answers ? health : HEALTH_UNVERIFIED;
    display->reason = reason;
    if (display->health == before)
        return;

    /* It may have lost its power, and with that whatever was on the glass. */
    if (health == HEALTH_OFFLINE) {
        screen_forget(&display->painter.known);
        display->painter.has_yielded = false;
        painter_request(display);
    }
    display->bus->events->health_changed(display->owner);
}

static void rest(struct bus_display *display, usec_t rest_us)
{
    struct bus_display *other;

    TAILQ_FOREACH (other, &display->bus->displays, on_bus) {
        if (other == display || display_reaches(display, other)) {
            timer_set_after(&other->rest, rest_us);
            turns_leave(&other->turn);
        }
    }
}

static void succeed(struct bus_display *display, enum job job, const struct ending *ending)
{
    const struct frame *frame = &display->bus->exchange.frame;

    set_health(display, ending->verdict == VERDICT_ACK ? HEALTH_ONLINE : display->health, NULL);
    if (ending->verdict == VERDICT_ACK) {
        display->probe_is_due = false;
        timer_cancel(&display->backoff);
    }
    tries_of(display, job)->failures = 0;
    if (job == JOB_PAINT) {
        painter_succeeded(display, ending);
    } else if (job == JOB_COMMAND) {
        commands_succeeded(display, ending);
    } else if (job == JOB_SETUP) {
        display->setup_is_due = false;
        display->bus->events->set_up(display->owner);
    }
    if (frame->rest_us > 0)
        rest(display, frame->rest_us);
}

void display_back_off(struct bus_display *display)
{
    const struct exchange *exchange = &display->bus->exchange;
    usec_t attempt_us = exchange->free_at - exchange->started_at;

    timer_set_after(&display->backoff, MAX(BACKOFF_US, BACKOFF_FACTOR * attempt_us));
}

static void give_up(struct bus_display *display, enum job job, const struct ending *ending)
{
    struct outcome outcome = tries_outcome(tries_of(display, job), ending);
    bool is_silent = ending->verdict == VERDICT_TIMEOUT;
    enum health health = display->health;

    /* A single try is too little to call it offline, so a probe will decide. */
    display->probe_is_due = is_silent && display->bus->exchange.frame.once && can_probe(display);
    if (is_silent && !display->probe_is_due)
        health = HEALTH_OFFLINE;
    else if (!is_silent && ending->verdict != VERDICT_COLLISION)
        health = HEALTH_ONLINE;

    /* A refused command is the caller's business, and says nothing bad of the display. */
    bool is_trouble = ending->verdict != VERDICT_REFUSED || job == JOB_PAINT || job == JOB_SETUP;
    set_health(display, health, is_trouble ? ending->reason : NULL);
    if (is_trouble)
        display_back_off(display);

    if (job == JOB_PAINT)
        painter_fail(display, &outcome, false);
    else if (job == JOB_COMMAND)
        commands_finish(display, &outcome);
    else
        display->chore_tries = (struct tries){0};
}

void display_ended(struct bus_display *display, enum job job, const struct ending *ending)
{
    struct bus *bus = display->bus;
    bool failed = ending->verdict > VERDICT_ACK;

    if (job == JOB_COMMAND && bus->exchange.frame.takes_glass)
        painter_overwritten(display, STAILQ_FIRST(&display->commands)->order);
    if (failed) {
        bool may_retry = display->health != HEALTH_OFFLINE ||
                         (job != JOB_PROBE && is_asked(display) && bus_is_idle(bus));

        if (job == JOB_PAINT) {
            screen_forget(&display->painter.known);
            display->painter.step = 0;
        }
        if (!may_retry || !tries_allow_another(tries_of(display, job), bus, ending))
            give_up(display, job, ending);

        /* Others go before the retry, so that a dying display does not hold them up. */
        turns_leave(&display->turn);
    } else {
        succeed(display, job, ending);
    }
    display_arm_refresh(display);
    display_schedule(display);
}

/* Timers */

void display_arm_refresh(struct bus_display *display)
{
    const struct bus *bus = display->bus;

    if (bus->state == BUS_UP && bus->settings.refresh_us > 0 && !timer_is_set(&display->refresh))
        timer_set_after(&display->refresh, bus->settings.refresh_us);
}

static void on_refresh(void *context)
{
    struct bus_display *display = context;

    if (display->traits->format.rows > 0 && !display->painter.has_yielded) {
        display->painter.is_stale = true;
        painter_request(display);
    } else {
        display->probe_is_due = can_probe(display);
    }
    display_schedule(display);
}

static void on_pause_over(void *context)
{
    display_schedule(context);
}

static void on_patience_over(void *context)
{
    struct bus_display *display = context;
    struct outcome outcome = {.delivery = DELIVERY_NO_ACK,
                              .reason = "it is offline, and the bus is too busy to try it now"};

    if (display->bus->current != display)
        painter_fail(display, &outcome, true);
    display_schedule(display);
}

/* Coming and going */

void display_port_up(struct bus_display *display)
{
    painter_request(display);
    if (display->traits->format.rows == 0 || display->painter.has_yielded)
        display_arm_refresh(display);
    display_schedule(display);
}

void display_fail_all(struct bus_display *display, const char *reason)
{
    struct outcome outcome = {.delivery = DELIVERY_PORT_DOWN, .reason = reason};

    painter_fail(display, &outcome, true);
    while (!STAILQ_EMPTY(&display->commands))
        commands_finish(display, &outcome);
    display->health = HEALTH_UNVERIFIED;
    display->reason = NULL;
    display->chore_tries = (struct tries){0};
    turns_leave(&display->turn);
    timer_cancel(&display->refresh);
    timer_cancel(&display->backoff);
    timer_cancel(&display->patience);
}

struct bus_display *bus_add(struct bus *bus, const void *settings,
                            const struct display_traits *traits, void *owner)
{
    struct bus_display *display = xcalloc(1, sizeof(*display));

    display->bus = bus;
    display->owner = owner;
    display->turn.owner = display;
    bus_rebind(display, settings, traits);
    STAILQ_INIT(&display->commands);
    timer_init(&display->refresh, bus->timers, on_refresh, display);
    timer_init(&display->rest, bus->timers, on_pause_over, display);
    timer_init(&display->backoff, bus->timers, on_pause_over, display);
    timer_init(&display->patience, bus->timers, on_patience_over, display);
    painter_init(display);
    TAILQ_INSERT_TAIL(&bus->displays, display, on_bus);
    if (traits->is_call)
        TAILQ_INSERT_TAIL(&bus->calls, display, among_calls);
    if (bus->state == BUS_UP)
        display_port_up(display);
    return display;
}

void bus_rebind(struct bus_display *display, const void *settings,
                const struct display_traits *traits)
{
    display->settings = settings;
    display->traits = traits;
}

void bus_remove(struct bus_display *display, const char *reason)
{
    struct bus *bus = display->bus;

    if (bus->current == display) {
        bus->current = NULL;
        bus->job = JOB_NONE;
    }
    display_fail_all(display, reason);
    timer_cancel(&display->rest);
    TAILQ_REMOVE(&bus->displays, display, on_bus);
    if (display->traits->is_call)
        TAILQ_REMOVE(&bus->calls, display, among_calls);
    painter_release(display);
    free(display);
}

void bus_set_up(struct bus_display *display)
{
    display->setup_is_due = true;
    display_schedule(display);
}

struct bus_display_status bus_display_status(const struct bus_display *display)
{
    const struct painter *painter = &display->painter;
    bool is_down = display->bus->state == BUS_DOWN;

    return (struct bus_display_status){
        .health = is_down ? HEALTH_OFFLINE : display->health,
        .reason = is_down ? "its port is down" : display->reason,
        .in_step =
            !is_down && !painter->is_staged && screen_equal(&painter->known, &painter->wanted),
        .frames = &display->counters,
    };
}
