/* For LD_PRELOAD: a directory that has the group "remote", and hangs on that name while the file
 * $DIRECTORY_DOWN exists. Like a real one's, the group's record outgrows a small buffer. */
#include <errno.h>
#include <grp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REMOTE_GID 54200
#define REMOTE_RECORD_SIZE 100000

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int getgrnam_r(const char *name, struct group *group, char *record, size_t size,
               struct group **found)
{
    static char *no_members[] = {NULL};
    const char *flag = getenv("DIRECTORY_DOWN");

    *found = NULL;
    if (strcmp(name, "remote") != 0)
        return 0;
    while (flag && access(flag, F_OK) == 0)
        usleep(10000);
    if (size < REMOTE_RECORD_SIZE)
        return ERANGE;
    *group = (struct group){.gr_name = memcpy(record, name, strlen(name) + 1),
                            .gr_gid = REMOTE_GID,
                            .gr_mem = no_members};
    *found = group;
    return 0;
}
