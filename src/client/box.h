/* A display's screen, drawn in a box for a terminal. */
#ifndef SIGNBUS_CLIENT_BOX_H
#define SIGNBUS_CLIENT_BOX_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/buffer.h"

struct box {
    const char *title; /* in the top edge, cut to fit; may be NULL */
    int rows, columns;
    const char *const *lines; /* UTF-8, one for each row */
    /* For each row, a digit for each character: 1 bold + 2 blink + 4 reverse. A bold character
     * takes two cells. May be NULL, as may any row of either array. */
    const char *const *styles;
};

/* Whether a stream is a terminal that takes colours and styles, and $NO_COLOR allows them. */
bool box_can_style(FILE *stream);

/* Adds rows + 2 lines, each columns + 2 cells wide and ended by "\n". Escape sequences are used
 * only if `styled`, and never come from the text. */
void box_draw(struct buffer *out, const struct box *box, bool styled);

/* The same for the "columns", "lines" and "styles" of a `get` entry or a `screen` event. */
void box_draw_json(struct buffer *out, const char *title, const json_t *screen, bool styled);

/* The cells that UTF-8 text takes on a terminal. */
int box_text_width(const char *text);

#endif
