/* The owner's end of a link: real descriptors, a fake clock, and a diary of what happened. */
#ifndef SIGNBUS_TESTS_LINK_PROBE_H
#define SIGNBUS_TESTS_LINK_PROBE_H

#include "base/buffer.h"
#include "port/keeper.h"
#include "support/fake_clock.h"

struct link_probe {
    struct loop *loop;
    struct fake_clock fake;
    struct link *link;
    struct buffer diary; /* "up, received, down" */
    struct buffer input;
    struct error reason;
    usec_t drained_at;
    bool polls_when_drained;
};

/* At 10000 baud and 8N1 a byte takes just 1 ms. */
#define PROBE_LINE ((struct line_settings){.baud = 10000, .data_bits = 8, .stop_bits = 1})

void probe_init(struct link_probe *probe);
void probe_release(struct link_probe *probe);

void probe_open(struct link_probe *probe, struct transport *transport,
                const struct link_settings *settings);
void probe_close(struct link_probe *probe);
bool probe_send(struct link_probe *probe, const char *text);

/* Runs one round of the loop without waiting, and the timers that are due. */
void probe_turn(struct link_probe *probe);

/* Runs the loop, with the clock standing still, until the diary is as long as `expected`. Then
 * checks it and empties it. */
void probe_expect(struct link_probe *probe, const char *expected);

/* The same for the input, however it was split. Empties the diary too. */
void probe_expect_input(struct link_probe *probe, const char *expected);

/* Sends until a frame has been stuck for so long that the link goes down. */
void probe_send_until_down(struct link_probe *probe);

/* Waits for these bytes at the device's end. */
void probe_expect_output(int fd, const char *expected);

/* How many descriptors this process has open. */
int probe_count_descriptors(void);

#endif
