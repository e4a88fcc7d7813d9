#include "runs/files.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void fail_on_path(Arena *arena, const char *path) {
    job_fail(arena->job, STATUS_IO, 0, "%s: %s", path, strerror(errno));
}

static void close_descriptor(void *descriptor) {
    close((int)(intptr_t)descriptor);
}

int own_descriptor(Arena *arena, int descriptor, const char *path) {
    if (descriptor < 0)
        fail_on_path(arena, path);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the number itself is the resource */
    arena_defer(arena, close_descriptor, (void *)(intptr_t)descriptor);
    return descriptor;
}

char *read_whole(Arena *arena, int descriptor, const char *path, size_t *length) {
    struct stat about;
    if (fstat(descriptor, &about) != 0)
        fail_on_path(arena, path);
    char *bytes = NEW(arena, char, (size_t)about.st_size + 1);
    ssize_t got = 1;
    for (*length = 0; got && *length < (size_t)about.st_size; *length += (size_t)got)
        if ((got = pread(descriptor, bytes + *length, (size_t)about.st_size - *length, (off_t)*length)) < 0)
            fail_on_path(arena, path);
    return bytes;
}

bool write_whole(int descriptor, const char *bytes, size_t length) {
    for (ssize_t put; length; bytes += put, length -= (size_t)put)
        if ((put = write(descriptor, bytes, length)) < 0)
            return false;
    return true;
}

static void close_folder(void *folder) {
    closedir(folder);
}

static int by_bytes(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

Strings list_folder(Arena *arena, const char *path) {
    Arena *scratch = arena_child(arena);
    DIR *folder = opendir(path);
    if (!folder)
        fail_on_path(arena, path);
    arena_defer(scratch, close_folder, folder);
    Strings names = {0};
    for (const struct dirent *entry; errno = 0, (entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            VEC_PUSH(arena, names, arena_format(arena, "%s", entry->d_name));
    if (errno)
        fail_on_path(arena, path);
    arena_destroy(scratch);
    if (names.items)
        qsort(names.items, names.count, sizeof *names.items, by_bytes);
    return names;
}

void make_folders(Arena *arena, const char *path) {
    char *prefix = arena_format(arena, "%s/", path);
    for (char *slash = prefix; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(prefix, 0777) != 0 && errno != EEXIST)
            fail_on_path(arena, prefix);
    }
}

const char *join_path(Arena *arena, const char *folder, const char *name) {
    return arena_format(arena, "%s%s%s", folder, *folder && folder[strlen(folder) - 1] == '/' ? "" : "/",
                        name);
}

typedef struct {
    const char *path;
    FILE *file;
} Draft;

static void discard_draft(void *resource) {
    const Draft *draft = resource;
    if (draft->file)
        fclose(draft->file);
    unlink(draft->path);
}

void write_file(Arena *arena, const char *path, void (*print)(Arena *, FILE *, const void *context),
                const void *context) {
    Arena *scratch = arena_child(arena);
    Draft *draft = NEW(scratch, Draft, 1);
    draft->path = arena_format(scratch, "%s.%ld.part", path, (long)getpid());
    arena_defer(scratch, discard_draft, draft);
    FILE *file = draft->file = fopen(draft->path, "we");
    if (!file)
        fail_on_path(arena, path);
    print(scratch, file, context);
    bool failed = ferror(file);
    draft->file = NULL;
    if (fclose(file) != 0 || failed || rename(draft->path, path) != 0)
        fail_on_path(arena, path);
    arena_destroy(scratch);
}
