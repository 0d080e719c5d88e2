#include <assert.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "bus/engine.h"

/* A frame of whoever had the port before us may still be on the line, with its reply to come. */
#define OPENING_SILENCE_US MILLISECONDS(200)

/* On a busy bus, each moment spent on an offline display buys the others this many. */
#define OFFLINE_SHARE 11

/* How long the live displays must have been silent for the bus to count as idle: for a request to
 * an offline display, and for the engine's own attempts to find it again. */
#define IDLE_FOR_REQUEST_US MILLISECONDS(50)
#define IDLE_FOR_PROBE_US SECONDS(1)

/* How long traffic above the usual priority can keep offline displays from their share. */
#define OFFLINE_OVERDUE_US SECONDS(5)

void bus_wake(struct bus *bus)
{
    if (bus->state == BUS_UP)
        exchange_wake(&bus->exchange);
}

bool bus_is_idle(const struct bus *bus)
{
    return !turns_next(&bus->live) && timers_now(bus->timers) >= bus->live_at + IDLE_FOR_REQUEST_US;
}

const void *bus_any_settings(const struct bus *bus)
{
    return TAILQ_EMPTY(&bus->displays) ? NULL : TAILQ_FIRST(&bus->displays)->settings;
}

bool tries_allow_another(struct tries *tries, const struct bus *bus, const struct ending *ending)
{
    bool is_hopeless = ending->verdict == VERDICT_REFUSED || ending->verdict == VERDICT_STUCK;

    if (is_hopeless || bus->exchange.frame.once || tries->failures >= bus->settings.retries)
        return false;
    tries->failures++;
    tries->retries++;
    return true;
}

struct outcome tries_outcome(const struct tries *tries, const struct ending *ending)
{
    bool said_no = ending->verdict == VERDICT_NACK || ending->verdict == VERDICT_REFUSED;

    return (struct outcome){.delivery = said_no ? DELIVERY_REFUSED : DELIVERY_NO_ACK,
                            .attempts = 1 + tries->retries,
                            .reason = ending->reason};
}

/* Choosing the next frame */

static struct turn *choose_turn(struct bus *bus)
{
    struct turn *live = turns_next(&bus->live), *offline = turns_next(&bus->offline);

    if (!offline)
        return live;

    usec_t now = timers_now(bus->timers), due = bus->offline_share_at;
    if (live) {
        bool is_urgent = live->priority > bus->served_priority ||
                         (live->priority > RANK_COMMAND && now < due + OFFLINE_OVERDUE_US);

        return now >= due && !is_urgent ? offline : live;
    }

    bool is_asked = offline->priority > RANK_BACKGROUND;
    due = MIN(due, bus->live_at + (is_asked ? IDLE_FOR_REQUEST_US : IDLE_FOR_PROBE_US));
    if (now >= due)
        return offline;
    timer_set(&bus->offline_timer, due);
    return NULL;
}

static void count_frame(struct frame_counters *counters, int attempt)
{
    counters->frames++;
    counters->retries += attempt > 1;
}

static void send_frame(struct bus *bus, enum job job, struct bus_display *display,
                       const struct frame *frame, int attempt)
{
    bus->job = job;
    bus->current = display;
    bus->attempt = attempt;
    count_frame(&bus->counters, attempt);
    if (display)
        count_frame(&display->counters, attempt);
    if (frame->staged) {
        int before = bus->commit_is_owed ? bus->commit_priority : TURN_SPARE;

        bus->commit_priority = MAX(before, bus->served_priority);
        bus->commit_is_owed = true;
    }
    exchange_start(&bus->exchange, frame);
}

/* Sends the next frame of whoever is next. Returns false if there is none, or if a commit frame
 * has to go first. */
static bool serve_next(struct bus *bus, struct frame *frame)
{
    for (struct turn *turn; (turn = choose_turn(bus));) {
        struct bus_display *display = turn->owner;
        int attempt = 1;
        enum job job;

        if (bus->commit_is_owed && turn->priority < bus->commit_priority)
            return false;
        frame_reset(frame);
        if (display)
            job = display_build(display, frame, &attempt);
        else
            job = scan_build(bus, frame) ? JOB_SCAN : JOB_NONE;
        if (job == JOB_NONE)
            continue;
        if (bus->commit_is_owed && !frame->staged)
            return false;
        if (turn->queue == &bus->live)
            bus->served_priority = turn->priority;
        turns_serve(turn);
        send_frame(bus, job, display, frame, attempt);
        return true;
    }
    return false;
}

/* The port coming and going */

static void go_down(struct bus *bus, const char *reason)
{
    struct bus_display *display;

    free(bus->reason);
    bus->reason = xstrdup(reason);
    bus->state = BUS_DOWN;
    exchange_reset(&bus->exchange, 0);
    timer_cancel(&bus->offline_timer);
    bus->job = JOB_NONE;
    bus->current = NULL;
    bus->commit_is_owed = false;
    bus->commit_tries = (struct tries){0};
    TAILQ_FOREACH (display, &bus->displays, on_bus)
        display_fail_all(display, bus->reason);
    scan_fail(bus, bus->reason);
}

static void stop_now(struct bus *bus)
{
    go_down(bus, "the daemon is stopping");
    bus->events->stopped(bus->owner);
}

static void on_link_up(void *context)
{
    struct bus *bus = context;
    struct bus_display *display;

    if (bus->is_stopping)
        return;
    bus->state = BUS_UP;
    bus->openings++;
    exchange_reset(&bus->exchange, OPENING_SILENCE_US);
    TAILQ_FOREACH (display, &bus->displays, on_bus)
        display_port_up(display);
    bus_wake(bus);
    bus->events->state_changed(bus->owner);
}

static void on_link_down(void *context, const char *reason)
{
    struct bus *bus = context;

    if (!bus->is_stopping) {
        go_down(bus, reason);
        bus->events->state_changed(bus->owner);
    } else if (bus->state == BUS_UP) {
        stop_now(bus);
    }
}

static void on_link_received(void *context, const uint8_t *bytes, size_t length)
{
    struct bus *bus = context;

    if (bus->state == BUS_UP)
        exchange_receive(&bus->exchange, bytes, length);
}

static void on_link_drained(void *context)
{
    struct bus *bus = context;

    exchange_drained(&bus->exchange);
}

/* The exchange's events */

static void on_ready(void *context)
{
    struct bus *bus = context;
    struct frame frame;

    if (!bus->is_stopping && serve_next(bus, &frame))
        return;
    if (bus->commit_is_owed) {
        frame_reset(&frame);
        bus->driver->commit(&frame);
        send_frame(bus, JOB_COMMIT, NULL, &frame, 1 + bus->commit_tries.failures);
    } else if (bus->is_stopping) {
        stop_now(bus);
    }
}

static void commit_ended(struct bus *bus, const struct ending *ending)
{
    bool failed = ending->verdict > VERDICT_ACK;

    if (failed && tries_allow_another(&bus->commit_tries, bus, ending))
        return;

    struct outcome failure = tries_outcome(&bus->commit_tries, ending);
    bus->commit_is_owed = false;
    bus->commit_tries = (struct tries){0};
    while (!TAILQ_EMPTY(&bus->staged))
        painter_committed(TAILQ_FIRST(&bus->staged), failed ? &failure : NULL);
}

static void count_ending(struct frame_counters *counters, enum verdict verdict)
{
    counters->nacks += verdict == VERDICT_NACK || verdict == VERDICT_REFUSED;
    counters->timeouts += verdict == VERDICT_TIMEOUT || verdict == VERDICT_STUCK;
}

static void on_ended(void *context, const struct ending *ending)
{
    struct bus *bus = context;
    struct bus_display *display = bus->current;
    const struct exchange *exchange = &bus->exchange;
    enum job job = bus->job;

    bus->job = JOB_NONE;
    bus->current = NULL;
    if (!display || display->health != HEALTH_OFFLINE)
        bus->live_at = timers_now(bus->timers);
    else if (ending->verdict > VERDICT_ACK)
        bus->offline_share_at =
            exchange->free_at + OFFLINE_SHARE * (exchange->free_at - exchange->started_at);

    if (display) {
        count_ending(&bus->counters, ending->verdict);
        count_ending(&display->counters, ending->verdict);
        display_ended(display, job, ending);
    } else if (job == JOB_COMMIT) {
        commit_ended(bus, ending);
    } else if (job == JOB_SCAN) {
        scan_ended(bus, ending);
    }
    if (turns_next(&bus->live) || turns_next(&bus->offline) || bus->commit_is_owed ||
        bus->is_stopping)
        bus_wake(bus);
}

static struct reply on_listen(void *context, const struct frame *request, const uint8_t *bytes,
                              size_t length)
{
    struct bus *bus = context;
    const void *settings = request && bus->current ? bus->current->settings : bus_any_settings(bus);

    /* With no job, the request is that of a display which has been removed. */
    if (!bus->driver->listen || (request && bus->job == JOB_NONE))
        return (struct reply){.kind = REPLY_NOISE, .length = MIN(length, REPLY_MAX)};
    return bus->driver->listen(settings, request, bytes, length);
}

/* Keys carry no address: a device that has them is alone on its port. */
static void on_key(void *context, const char *name, int code)
{
    struct bus *bus = context;

    if (!TAILQ_EMPTY(&bus->displays))
        bus->events->key(TAILQ_FIRST(&bus->displays)->owner, name, code);
}

static void on_trace(void *context, enum trace_direction direction, const uint8_t *bytes,
                     size_t length, const char *words)
{
    struct bus *bus = context;
    struct trace trace = {direction, bytes, length, words ? words : "",
                          direction == TRACE_SENT ? bus->attempt : 0};

    bus->events->trace(bus->owner, bus->current ? bus->current->owner : NULL, &trace);
}

static void on_offline_timer(void *context)
{
    bus_wake(context);
}

/* The public side */

struct bus *bus_create(const struct bus_spec *spec)
{
    static const struct link_events link_events = {on_link_up, on_link_down, on_link_received,
                                                   on_link_drained};
    static const struct exchange_events exchange_events = {on_ready, on_ended, on_listen, on_key,
                                                           on_trace};
    struct bus *bus = xcalloc(1, sizeof(*bus));

    bus->driver = spec->driver;
    bus->settings = *spec->settings;
    bus->timers = spec->timers;
    bus->events = spec->events;
    bus->owner = spec->owner;
    bus->reason = xstrdup("it is being opened");
    TAILQ_INIT(&bus->displays);
    TAILQ_INIT(&bus->calls);
    TAILQ_INIT(&bus->staged);
    turns_init(&bus->live);
    turns_init(&bus->offline);
    timer_init(&bus->offline_timer, bus->timers, on_offline_timer, bus);
    bus->exchange = (struct exchange){
        .timers = bus->timers,
        .link = spec->open_link(spec->opener, spec->name, spec->link, &link_events, bus),
        .line = spec->link->line,
        .settings = &bus->settings,
        .has_bare_replies = bus->driver->has_bare_replies,
        .events = &exchange_events,
        .context = bus,
    };
    exchange_init(&bus->exchange);
    return bus;
}

void bus_destroy(struct bus *bus)
{
    assert(TAILQ_EMPTY(&bus->displays));
    go_down(bus, "the port has been closed");
    bus->exchange.link->ops->close(bus->exchange.link);
    free(bus->reason);
    free(bus);
}

void bus_configure(struct bus *bus, const struct bus_settings *settings)
{
    bool has_new_refresh = settings->refresh_us != bus->settings.refresh_us;
    struct bus_display *display;

    if (settings->echo != bus->settings.echo)
        bus->exchange.echo.setting = bus->exchange.echo.belief = settings->echo;
    bus->settings = *settings;
    if (!has_new_refresh)
        return;
    TAILQ_FOREACH (display, &bus->displays, on_bus) {
        timer_cancel(&display->refresh);
        display_arm_refresh(display);
    }
}

void bus_stop(struct bus *bus)
{
    bus->is_stopping = true;
    if (bus->state == BUS_UP)
        bus_wake(bus);
    else
        stop_now(bus);
}

struct bus_status bus_status(const struct bus *bus)
{
    return (struct bus_status){
        .state = bus->state,
        .reason = bus->state == BUS_UP ? NULL : bus->reason,
        .echo = bus->exchange.echo.belief,
        .waiting_commands = bus->waiting_commands,
        .waiting_frames = bus->waiting_frames,
        .reconnections = MAX(bus->openings, 1) - 1,
        .frames = &bus->counters,
        .line = &bus->exchange.counters,
        .delivery = &bus->delivery,
    };
}
