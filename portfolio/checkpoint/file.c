#include "portfolio/checkpoint/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static _Noreturn void fail_io(Arena *arena, int number) {
    char buffer[128];
    job_fail(arena->job, STATUS_IO, 0, "%s", strerror_r(number, buffer, sizeof buffer));
}

bool file_read_whole(Arena *arena, const char *path, Bytes *bytes) {
    struct stat status;
    if (stat(path, &status) != 0) {
        if (errno == ENOENT)
            return false;
        fail_io(arena, errno);
    }
    if (!S_ISREG(status.st_mode))
        job_fail(arena->job, STATUS_IO, 0, "it is not a regular file");
    VEC_RESERVE(arena, *bytes, (size_t)status.st_size);
    FILE *file = fopen(path, "rbe");
    if (!file)
        fail_io(arena, errno);
    bytes->count = fread(bytes->items, 1, (size_t)status.st_size, file);
    int trouble = ferror(file) ? errno : 0;
    fclose(file);
    if (trouble)
        fail_io(arena, trouble);
    return true;
}

/* Returns an errno, or 0. */
static int write_synced(const char *path, const Bytes *bytes) {
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666), trouble = 0;
    if (file < 0)
        return errno;
    for (size_t done = 0; done < bytes->count && !trouble;) {
        ssize_t written = write(file, bytes->items + done, bytes->count - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            trouble = errno;
    }
    if (!trouble && fsync(file) != 0)
        trouble = errno;
    return close(file) != 0 && !trouble ? errno : trouble;
}

void file_replace(Arena *arena, const char *path, const Bytes *bytes) {
    const char *partial = arena_format(arena, "%s.partial", path);
    const char *folder = dirname(arena_format(arena, "%s", path));
    int trouble = write_synced(partial, bytes);
    if (!trouble && rename(partial, path) != 0)
        trouble = errno;
    if (trouble) {
        unlink(partial);
        fail_io(arena, trouble);
    }
    /* So that the new name survives a power cut. If this fails, either whole file is there. */
    int directory = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory >= 0) {
        fsync(directory);
        close(directory);
    }
}
