/* One argument of a command: checked against its description, and described to clients. */
#ifndef SIGNBUS_DRIVER_ARGUMENT_H
#define SIGNBUS_DRIVER_ARGUMENT_H

#include "driver/command.h"

/* Fills in a zeroed value, which may point into `given`, and which the caller releases even on
 * failure. NULL and JSON null stand for the default. The error starts with the argument's name. */
bool argument_check(const struct argument *argument, const json_t *given, struct value *value,
                    struct error *error);
void argument_release(struct value *value);

/* The argument as the `commands` method gives it. The caller owns the object. */
json_t *argument_describe(const struct argument *argument);

#endif
