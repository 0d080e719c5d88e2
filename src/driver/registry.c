#include "driver/driver.h"

extern const struct driver fdan_driver;

const struct driver *const drivers[] = {
    &fdan_driver,
    NULL,
};
