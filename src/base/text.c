#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <utf8proc.h>

#define COMPARED_MAX 64

static bool is_unsafe(int32_t c)
{
    bool is_control = c < 0x20 || (c >= 0x7F && c < 0xA0);
    bool breaks_or_reorders = (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);

    return is_control || breaks_or_reorders;
}

void text_escape(struct buffer *out, const char *text)
{
    const uint8_t *at = (const uint8_t *)text;
    const uint8_t *end = at + strlen(text);

    while (at < end) {
        int32_t c;
        utf8proc_ssize_t length = utf8proc_iterate(at, end - at, &c);

        if (length > 0 && !is_unsafe(c))
            buffer_add(out, at, (size_t)length);
        else if (length > 1)
            buffer_printf(out, "\\u%04X", (unsigned)c);
        else
            buffer_printf(out, "\\x%02X", *at);
        at += MAX(length, 1);
    }
}

void text_escape_into(char *out, size_t size, const char *text)
{
    struct buffer safe = {0};

    text_escape(&safe, text);
    const char *bytes = buffer_text(&safe);
    size_t length = MIN(safe.length, size - 1);
    while (length > 0 && (bytes[length] & 0xC0) == 0x80)
        length--;
    memcpy(out, bytes, length);
    out[length] = '\0';
    buffer_release(&safe);
}

void text_add_hex(struct buffer *out, const uint8_t *bytes, size_t length)
{
    static const char digits[] = "0123456789ABCDEF";

    for (size_t i = 0; i < length; i++) {
        char spaced[] = {' ', digits[bytes[i] >> 4], digits[bytes[i] & 0xF]};

        buffer_add(out, spaced + (i == 0), sizeof(spaced) - (i == 0));
    }
}

void text_add_code_point(struct buffer *out, int32_t code_point)
{
    uint8_t bytes[4];

    buffer_add(out, bytes, (size_t)utf8proc_encode_char(code_point, bytes));
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours; letter case is free. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t rows[3][COMPARED_MAX + 1] = {{0}};

    for (size_t j = 0; j <= b_length; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= a_length; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];

        row[0] = i;
        for (size_t j = 1; j <= b_length; j++) {
            size_t changed = above[j - 1] + !same_letter(a[i - 1], b[j - 1]);

            row[j] = MIN(changed, MIN(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                row[j] = MIN(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void nearest_offer(struct nearest *nearest, const char *name)
{
    size_t typed_length = strnlen(nearest->typed, COMPARED_MAX);
    size_t name_length = strnlen(name, COMPARED_MAX);
    size_t distance = edit_distance(nearest->typed, typed_length, name, name_length);
    bool is_near = 2 * distance <= MAX(typed_length, name_length);

    if (is_near && (!nearest->best || distance < nearest->distance)) {
        nearest->best = name;
        nearest->distance = distance;
    }
}
