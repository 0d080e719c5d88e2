/* Brings a store's messages up to a given time, by expiry, rotation and ticks, and draws them. */
#include "message/message_store_private.h"
#include "message/stack.h"

/* Returns the earliest expiry time of the messages that remain. */
static usec_t remove_expired(struct message_store *store, usec_t now, usec_t wall)
{
    usec_t next = TIME_NEVER;

    for (size_t i = store->count; i-- > 0;) {
        usec_t expiry = message_expiry(&store->messages[i]->spec, now, wall);

        if (expiry <= now)
            message_store_remove(store, store->messages[i]);
        else
            next = MIN(next, expiry);
    }
    return next;
}

static void add_downtime(struct message_store *store, size_t index, usec_t now, usec_t wall)
{
    struct age age = store->messages[index]->spec.age;

    if (!age_add_downtime(&age, now, wall))
        return;
    age_limit(&age, store->messages[index]->spec.calendar, now, wall);
    message_store_edit_spec(store, index)->age = age;
}

void message_store_set_paused(struct message_store *store, bool is_paused)
{
    store->is_paused = is_paused;
}

/* Advances a message that is on view by a step or a rotation, if due, and marks it as off view
 * until the stack has been rebuilt. */
static void advance(struct message_store *store, struct message *message, bool may_scroll)
{
    struct playback *playback = &message->playback;

    message->is_frozen = message->is_on_view && store->is_paused;
    if (!message->is_on_view)
        return;
    if (playback_step(playback, may_scroll) && playback->pace.motion != MOTION_SCROLL)
        store->has_changed = true;
    if (message != store->idle && playback_is_over(playback, store->settings->rotate_us) &&
        message_store_first_peer(store, message))
        message_store_send_to_back(store, message);
    message->is_on_view = playback->is_running = false;
}

/* Brings a message's clocks and timers up to date, and returns the time until their next tick. */
static usec_t tick(struct message_store *store, struct message *message, usec_t now, usec_t wall)
{
    usec_t wait_us = TIME_NEVER;

    /* Idle text has the lowest priority already, so its ticks need not wait for spare time. */
    if (!message->is_frozen && message_tick(message, store->settings, now, wall, &wait_us) &&
        message == store->idle)
        store->has_changed = true;
    return store->is_paused ? TIME_NEVER : wait_us;
}

/* Marks a message as on view, and returns the time until it needs another render. */
static usec_t put_on_view(struct message_store *store, struct message *message, usec_t now,
                          usec_t wall)
{
    usec_t tick_us = tick(store, message, now, wall);
    usec_t wait_us = playback_until_step(&message->playback);
    usec_t limit_us = TIME_NEVER;

    message->is_on_view = message->playback.is_running = true;
    if (message != store->idle && message_store_first_peer(store, message))
        limit_us = playback_until_over(&message->playback, store->settings->rotate_us);
    return MIN(tick_us, MIN(wait_us, limit_us));
}

static void add_idle(struct message_store *store, struct stack *stack, usec_t wall)
{
    if (stack_base(stack))
        return;
    if (!store->idle)
        store->idle = message_lay_out_idle(store->settings, wall, NULL);
    if (store->idle)
        stack_add_base(stack, store->idle);
}

/* A display starts its list of pages again whenever it is given a new one. So each new list begins
 * with the page that is due, or frequent changes would keep the later pages from ever showing. */
static void draw(struct message_store *store, const struct stack *stack, struct screen *screen)
{
    stack_draw(stack, screen);
    if (!store->last_drawn.cells || screen_equal(screen, &store->last_drawn))
        return;
    if (screen->pages > 1) {
        playback_restart_list(&stack_base(stack)->playback);
        stack_draw(stack, screen);
    }
    screen_copy(&store->last_drawn, screen);
}

struct message_store_view message_store_render(struct message_store *store, usec_t now, usec_t wall,
                                               bool may_scroll, struct screen *screen)
{
    struct message_store_view view = {.next = remove_expired(store, now, wall)};
    struct stack stack;

    message_store_count_time(store, now);
    for (size_t i = 0; i < store->count; i++) {
        add_downtime(store, i, now, wall);
        advance(store, store->messages[i], may_scroll);
    }
    if (store->idle)
        advance(store, store->idle, may_scroll);

    stack_build(&stack, store->messages, store->count);
    add_idle(store, &stack, wall);

    view.priority = store->removed_priority;
    for (size_t i = 0; i < stack.count; i++) {
        if (!stack_shows(&stack, i))
            continue;

        usec_t wait_us = put_on_view(store, stack.layers[i], now, wall);
        if (wait_us != TIME_NEVER)
            view.next = MIN(view.next, now + MAX(wait_us, 1));
        view.priority = MAX(view.priority, stack.layers[i]->spec.priority);
        view.has_opened |= stack.layers[i]->has_opened;
    }
    for (size_t i = 0; i < store->count; i++)
        store->messages[i]->has_opened = false;
    draw(store, &stack, screen);

    view.only_moved = !store->has_changed;
    store->has_changed = false;
    store->removed_priority = 0;
    return view;
}

void message_store_draw_page(struct message_store *store, const struct message *message, int page,
                             usec_t wall, struct screen *screen)
{
    struct message at_page = *message; /* it shares the layout, and is only drawn */
    struct stack stack;

    at_page.playback.step = page;
    at_page.state.is_in_force = true;
    stack_build_around(&stack, &at_page, store->messages, store->count);
    add_idle(store, &stack, wall);
    for (size_t i = 0; i < stack.count; i++) {
        if (stack.layers[i] != &at_page)
            tick(store, stack.layers[i], store->counted_until, wall);
    }
    stack_draw(&stack, screen);
    screen->pages = 1;
}
