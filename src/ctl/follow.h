/* `show --follow`: a pipe kept on a display, through failures of the display and the daemon. */
#ifndef SIGNBUS_CTL_FOLLOW_H
#define SIGNBUS_CTL_FOLLOW_H

#include "ctl/ctl.h"

/* Sends a `show` for each line of standard input, until it ends. set_text() puts a line into the
 * request's parameters. */
enum exit_status follow_input(struct ctl *ctl, void (*set_text)(struct ctl *, const char *line));

#endif
