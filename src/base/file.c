/* Reads a file up to a size limit, and replaces one by write, fsync and rename. */
#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <unistd.h>

#define CHUNK_MIN 16384 /* bytes in each write but the last */

int file_read(const char *path, size_t limit, struct buffer *out)
{
    char chunk[4096];
    ssize_t length;
    size_t total = 0;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);

    if (fd < 0)
        return errno;
    while ((length = TEMP_FAILURE_RETRY(read(fd, chunk, sizeof(chunk)))) > 0) {
        total += (size_t)length;
        if (total > limit)
            break;
        buffer_add(out, chunk, (size_t)length);
    }
    int cause = length < 0 ? errno : total > limit ? EFBIG : 0;
    close(fd);
    return cause;
}

/* Refills `chunk` with the lines from `*index` on. Returns false if there are none. */
static bool next_chunk(file_line_fn *line, const void *context, size_t *index, struct buffer *chunk)
{
    /* The kernel may have put this thread on the event loop's core, and would let it run there for
     * a whole time slice of several milliseconds. */
    sched_yield();
    buffer_drop(chunk, chunk->length);
    while (chunk->length < CHUNK_MIN && line(context, *index, chunk))
        ++*index;
    return chunk->length > 0;
}

bool file_equals(const char *path, file_line_fn *line, const void *context)
{
    FILE *file = fopen(path, "re");
    struct buffer chunk = {0};
    bool is_same = true;

    if (!file)
        return false;
    for (size_t index = 0; is_same && next_chunk(line, context, &index, &chunk);) {
        for (size_t i = 0; is_same && i < chunk.length; i++)
            is_same = getc_unlocked(file) == (unsigned char)chunk.data[i];
    }
    is_same = is_same && getc_unlocked(file) == EOF && !ferror(file);
    buffer_release(&chunk);
    fclose(file);
    return is_same;
}

static int write_all(int fd, const struct buffer *chunk)
{
    for (size_t done = 0; done < chunk->length;) {
        ssize_t written = TEMP_FAILURE_RETRY(write(fd, chunk->data + done, chunk->length - done));

        if (written < 0)
            return errno;
        done += (size_t)written;
    }
    return 0;
}

static int write_synced(int directory, const char *name, file_line_fn *line, const void *context)
{
    struct buffer chunk = {0};
    int cause = 0;
    int fd = openat(directory, name, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0640);

    if (fd < 0)
        return errno;
    for (size_t index = 0; !cause && next_chunk(line, context, &index, &chunk);)
        cause = write_all(fd, &chunk);
    buffer_release(&chunk);
    if (!cause && fsync(fd) < 0)
        cause = errno;
    if (close(fd) < 0 && !cause)
        cause = errno;
    return cause;
}

int file_replace(const char *directory, const char *name, file_line_fn *line, const void *context)
{
    char draft[NAME_MAX + 1];
    int fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd < 0)
        return errno;
    snprintf(draft, sizeof(draft), "%s.new", name);
    int cause = write_synced(fd, draft, line, context);
    if (!cause && (renameat(fd, draft, fd, name) < 0 || fsync(fd) < 0))
        cause = errno;
    if (cause)
        unlinkat(fd, draft, 0);
    close(fd);
    return cause;
}
