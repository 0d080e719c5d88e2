#include "support/link_probe.h"

#include <dirent.h>
#include <poll.h>
#include <unistd.h>

#include "port/sender.h"
#include "support/test.h"

#define PATIENCE_MS 60000
#define FLOOD_FRAMES_MAX 100000

static void on_up(void *context)
{
    struct link_probe *probe = context;

    buffer_join(&probe->diary, ", ", "up");
}

static void on_down(void *context, const char *reason)
{
    struct link_probe *probe = context;

    buffer_join(&probe->diary, ", ", "down");
    error_format(&probe->reason, "%s", reason);
}

static void on_received(void *context, const uint8_t *bytes, size_t length)
{
    struct link_probe *probe = context;

    buffer_join(&probe->diary, ", ", "received");
    buffer_add(&probe->input, bytes, length);
}

static void on_drained(void *context)
{
    struct link_probe *probe = context;

    buffer_join(&probe->diary, ", ", "drained");
    probe->drained_at = probe->fake.now;
    if (probe->polls_when_drained)
        probe->link->ops->poll(probe->link);
}

void probe_init(struct link_probe *probe)
{
    *probe = (struct link_probe){.loop = loop_create()};
    fake_clock_init(&probe->fake);
}

void probe_release(struct link_probe *probe)
{
    if (probe->link)
        probe_close(probe);
    ck_assert_int_eq(timers_next(probe->fake.timers), TIME_NEVER);
    buffer_release(&probe->diary);
    buffer_release(&probe->input);
    fake_clock_release(&probe->fake);
    loop_destroy(probe->loop);
}

void probe_open(struct link_probe *probe, struct transport *transport,
                const struct link_settings *settings)
{
    static const struct link_events events = {
        .up = on_up, .down = on_down, .received = on_received, .drained = on_drained};

    probe->link =
        keeper_create(probe->loop, probe->fake.timers, transport, settings, &events, probe);
    ck_assert_str_eq(buffer_text(&probe->diary), "");
}

void probe_close(struct link_probe *probe)
{
    probe->link->ops->close(probe->link);
    probe->link = NULL;
}

bool probe_send(struct link_probe *probe, const char *text)
{
    return probe->link->ops->send(probe->link, (const uint8_t *)text, strlen(text));
}

void probe_turn(struct link_probe *probe)
{
    event_base_loop(loop_base(probe->loop), EVLOOP_ONCE | EVLOOP_NONBLOCK);
    timers_run(probe->fake.timers);
}

static void expect_in(struct link_probe *probe, struct buffer *buffer, const char *expected)
{
    usec_t give_up = clock_now() + MILLISECONDS(PATIENCE_MS);

    while (buffer->length < strlen(expected) && clock_now() < give_up) {
        probe_turn(probe);
        poll(NULL, 0, 1);
    }
    ck_assert_str_eq(buffer_text(buffer), expected);
    buffer_release(buffer);
}

void probe_expect(struct link_probe *probe, const char *expected)
{
    expect_in(probe, &probe->diary, expected);
}

void probe_expect_input(struct link_probe *probe, const char *expected)
{
    expect_in(probe, &probe->input, expected);
    buffer_release(&probe->diary);
}

/* The kernel may find room again once or twice, as it moves bytes between its buffers. */
void probe_send_until_down(struct link_probe *probe)
{
    char frame[201] = "";

    memset(frame, 'x', sizeof(frame) - 1);
    for (int i = 0; i < FLOOD_FRAMES_MAX && !strstr(buffer_text(&probe->diary), "down"); i++) {
        buffer_release(&probe->diary);
        if (!probe_send(probe, frame))
            fake_clock_advance(&probe->fake, MILLISECONDS(sizeof(frame)) + SENDER_STALL_US);
    }
    probe_expect(probe, "down");
}

void probe_expect_output(int fd, const char *expected)
{
    struct buffer output = {0};

    while (output.length < strlen(expected)) {
        char bytes[256];

        ck_assert_int_eq(poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, PATIENCE_MS), 1);
        ssize_t length = read(fd, bytes, sizeof(bytes));
        ck_assert_int_gt(length, 0);
        buffer_add(&output, bytes, (size_t)length);
    }
    ck_assert_str_eq(buffer_text(&output), expected);
    buffer_release(&output);
}

int probe_count_descriptors(void)
{
    DIR *directory = opendir("/proc/self/fd");
    int count = 0;

    ck_assert_ptr_nonnull(directory);
    while (readdir(directory))
        count++;
    closedir(directory);
    return count;
}
