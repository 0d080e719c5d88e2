#include "sim/wire/random.h"
#include "support/driver_bench.h"

#define ROUNDS 200

static void deliver(void *context, const uint8_t *bytes, size_t length)
{
    struct bench_wire *line = context;

    buffer_add(&line->input, bytes, length);
}

static void observe(UNUSED void *context, const struct wire_event *event)
{
    if (event->kind == WIRE_BROKEN_RULE)
        ck_abort_msg("a rule is broken: %s", event->words);
}

void bench_wire_open(struct bench_wire *line, struct bench *bench, uint64_t seed)
{
    *line = (struct bench_wire){.bench = bench};
    fake_clock_init(&line->clock);
    line->wire = wire_create(line->clock.timers, bench->driver->name, &bench->line,
                             &(struct wire_host){deliver, observe, line}, seed);
    ck_assert_msg(line->wire, "there is no model for %s", bench->driver->name);
    wire_add_device(line->wire, config_root(bench->document));
}

void bench_wire_close(struct bench_wire *line)
{
    wire_destroy(line->wire);
    fake_clock_release(&line->clock);
    buffer_release(&line->input);
}

static void await_ack(struct bench_wire *line, const struct frame *request)
{
    const struct bench *bench = line->bench;
    usec_t deadline = line->clock.now + request->reply_us;
    struct reply reply = {.kind = REPLY_PARTIAL};

    while (reply.kind != REPLY_ACK) {
        reply.kind = REPLY_PARTIAL;
        if (line->input.length > 0)
            reply = bench->driver->listen(bench->settings, request,
                                          (const uint8_t *)line->input.data, line->input.length);
        if (reply.kind == REPLY_NACK || reply.kind == REPLY_REFUSED)
            ck_abort_msg("%s got %s", request->what, reply.what);
        if (reply.kind == REPLY_BUSY)
            deadline = line->clock.now + request->reply_us;
        if (reply.kind != REPLY_PARTIAL)
            buffer_drop(&line->input, reply.length);
        else if (!fake_clock_step(&line->clock, deadline))
            ck_abort_msg("%s got no reply", request->what);
    }
}

void bench_wire_send(struct bench_wire *line, const struct frame *frame)
{
    wire_write(line->wire, frame->bytes, frame->length, 0);
    fake_clock_advance(&line->clock, serial_params_time_us(&line->bench->line, frame->length));
    if (frame->reply_us > 0)
        await_ack(line, frame);
    fake_clock_advance(&line->clock,
                       MAX(frame->gap_us, frame->powers_on ? line->bench->traits.warmup_us : 0));
}

void bench_wire_paint(struct bench_wire *line, bool may_clear)
{
    struct frame frame;

    while (bench_paint(line->bench, may_clear, &frame)) {
        bench_wire_send(line, &frame);
        if (frame.staged) {
            frame_reset(&frame);
            line->bench->driver->commit(&frame);
            bench_wire_send(line, &frame);
        }
    }
}

/* Rows count on through the pages. */
static void assert_row(const struct bench_wire *line, int row)
{
    const struct screen *wanted = &line->bench->wanted;
    const struct model_screen *screen = wire_screen(line->wire, 0);

    if (screen->rows != wanted->rows || screen->columns != wanted->columns ||
        screen->pages != wanted->pages)
        ck_abort_msg("the device has %d pages of %d by %d, not %d of %d by %d", screen->pages,
                     screen->rows, screen->columns, wanted->pages, wanted->rows, wanted->columns);
    for (int i = row * wanted->columns; i < (row + 1) * wanted->columns; i++) {
        struct model_cell seen = screen->cells[i];
        struct cell cell = wanted->cells[i];
        int32_t code_point = charset_decode(line->bench->traits.format.charset, cell.code);

        if (seen.code_point != code_point || seen.style != cell.style)
            ck_abort_msg("row %d, column %d shows U+%04X in style %u, not U+%04X in style %u",
                         row + 1, i % wanted->columns + 1, seen.code_point, seen.style, code_point,
                         cell.style);
    }
}

void bench_wire_assert_screen(const struct bench_wire *line)
{
    for (int row = 0; row < line->bench->wanted.pages * line->bench->wanted.rows; row++)
        assert_row(line, row);
}

static uint8_t random_code(struct random *random, const struct charset *charset)
{
    uint8_t code = ' ';

    if (random_chance(random, 0.75))
        code = (uint8_t)(' ' + random_below(random, 0x60 + (unsigned)charset->upper_count));
    return code != 0x7F && charset_encode(charset, charset_decode(charset, code)) == code ? code
                                                                                          : ' ';
}

/* Writes a run of characters over part of a row, and leaves no half of a bold one. */
static void scribble(struct random *random, const struct screen_format *format, struct cell *row)
{
    int column = (int)random_below(random, (unsigned)format->columns);
    uint8_t style = 0;

    if (random_chance(random, 0.2))
        column = 0;
    if (row[column].style & STYLE_RIGHT_HALF)
        column--;
    for (int count = 0; column < format->columns; count++) {
        if (count > 0 && random_chance(random, 0.15))
            break;
        if (count == 0 || random_chance(random, 0.15))
            style = (uint8_t)(random_below(random, STYLE_RIGHT_HALF) & format->styles);
        if (column == format->columns - 1)
            style &= (uint8_t)~STYLE_BOLD;

        struct cell cell = {random_code(random, format->charset), style};
        row[column++] = cell;
        if (style & STYLE_BOLD)
            row[column++] = (struct cell){cell.code, style | STYLE_RIGHT_HALF};
    }
    if (column < format->columns && row[column].style & STYLE_RIGHT_HALF)
        row[column] = CELL_BLANK;
}

static void change_screen(struct random *random, struct bench *bench)
{
    const struct screen_format *format = &bench->traits.format;
    struct screen *screen = &bench->wanted;
    size_t page_cells = (size_t)screen->rows * (size_t)screen->columns;
    unsigned runs = 1 + random_below(random, 3);

    if (random_chance(random, 0.1)) {
        screen->pages = 1 + (int)random_below(random, (unsigned)format->pages);
        cells_fill(screen->cells, (size_t)screen->pages * page_cells, CELL_BLANK);
        runs--;
    } else if (random_chance(random, 0.1)) {
        runs = (unsigned)page_cells / 2;
    }
    while (runs-- > 0)
        scribble(random, format,
                 screen_row(screen, (int)random_below(random, (unsigned)screen->pages),
                            (int)random_below(random, (unsigned)screen->rows)));
    bench_adapt(bench);
}

static void assert_changed_rows(const struct bench_wire *line, const struct screen *before)
{
    const struct screen *wanted = &line->bench->wanted;

    for (int row = 0; row < wanted->rows; row++) {
        if (memcmp(screen_row(before, 0, row), screen_row(wanted, 0, row),
                   (size_t)wanted->columns * sizeof(struct cell)) != 0)
            assert_row(line, row);
    }
}

void bench_assert_random_screens(const char *driver, const char *yaml, uint64_t seed)
{
    struct random random = random_seeded(seed);
    struct bench bench;
    struct bench_wire line;
    struct screen before;
    uint64_t repaired_faults = 0;

    bench_open(&bench, driver, yaml);
    bench_wire_open(&line, &bench, seed);
    screen_init(&before, &bench.traits.format);
    for (int round = 0; round < ROUNDS; round++) {
        bool is_refresh = random_chance(&random, 0.15);
        bool is_lossy = !bench.traits.answers && random_chance(&random, 0.15);

        screen_copy(&before, &bench.wanted);
        change_screen(&random, &bench);
        if (is_refresh) {
            screen_forget(&bench.known);
            repaired_faults = wire_counters(line.wire)->faults;
        }
        wire_set_fault_rate(line.wire, FAULT_LOST_FRAME, is_lossy ? 0.5 : 0);
        bench_wire_paint(&line, !is_refresh);
        if (wire_counters(line.wire)->faults == repaired_faults)
            bench_wire_assert_screen(&line);
        else if (!is_lossy)
            assert_changed_rows(&line, &before);
    }
    ck_assert_int_eq(wire_counters(line.wire)->faults > 0, !bench.traits.answers);
    screen_release(&before);
    bench_wire_close(&line);
    bench_close(&bench);
}
