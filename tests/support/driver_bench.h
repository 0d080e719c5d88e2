/* One configured display, driven as the engine would drive it. Every function fails the test if it
 * cannot do its job. */
#ifndef SIGNBUS_TESTS_DRIVER_BENCH_H
#define SIGNBUS_TESTS_DRIVER_BENCH_H

#include "driver/driver.h"
#include "support/test.h"

struct bench {
    const struct driver *driver;
    struct line_settings line;
    struct config_document *document;
    void *settings;
    struct display_traits traits;

    /* Only if the display takes text. `known` starts unknown. */
    struct screen wanted, known;
    struct warnings warnings; /* from the last bench_adapt() */
    int step;
};

/* Configures a display from its map in YAML, on the driver's default line, with a 30 s refresh. */
void bench_open(struct bench *bench, const char *driver, const char *yaml);
void bench_close(struct bench *bench);

/* The config must be refused, with these words in one of the complaints. */
void bench_assert_refused(const char *driver, const char *yaml, const char *words);

/* Sets the wanted screen from UTF-8, in which \n starts a row and \f a page, and adapts it.
 * `styles` may be NULL, or has a digit of enum style under each character, and any byte under \n
 * and \f. */
void bench_want(struct bench *bench, const char *text, const char *styles);

/* Adapts a wanted screen that the test has filled itself. */
void bench_adapt(struct bench *bench);

/* Pretends that the display shows this already. */
void bench_know(struct bench *bench, const char *text, const char *styles);

/* Builds the next frame. Returns false if the known screen is the wanted one. */
bool bench_paint(struct bench *bench, bool may_clear, struct frame *frame);

/* `arguments` is JSON or NULL. The caller releases the frames. */
struct frame_list bench_command(const struct bench *bench, const char *name, const char *arguments);
void bench_assert_command_refused(const struct bench *bench, const char *name,
                                  const char *arguments, const char *words);

/* Bytes are written as hex pairs and quoted text, and 20*3 is three spaces: "02 'Hi' 20*3 04". */
void bench_assert_frame(const struct frame *frame, const char *bytes);

/* The next frame is this, and it is the last one. */
void bench_assert_paints(struct bench *bench, bool may_clear, const char *bytes);

/* The command makes exactly this one frame. */
void bench_assert_command(const struct bench *bench, const char *name, const char *arguments,
                          const char *bytes);

#endif
