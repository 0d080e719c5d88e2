#include "support/report.h"

#include "support/test.h"

void assert_report(struct config_report *report, const char *expected)
{
    for (size_t i = 0; i < report->count; i++) {
        const char *error = report->errors[i] + strlen(report->file) + 1;
        size_t length = strcspn(expected, "\n");

        ck_assert_msg(length > 0 && strncmp(error, expected, length) == 0,
                      "expected \"%.*s\", got \"%s\"", (int)length, expected, error);
        expected += length + (expected[length] == '\n');
    }
    ck_assert_msg(!*expected, "not reported: %s", expected);
    config_report_release(report);
}
