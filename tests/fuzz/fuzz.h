/* Each fuzz_*.c defines this for libFuzzer, and asserts what must hold for any input. */
#ifndef SIGNBUS_TESTS_FUZZ_H
#define SIGNBUS_TESTS_FUZZ_H

#undef NDEBUG
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

#endif
