#include "topology/allocation.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { READ_BYTES = 2048, KIB = 1 << 10, MIB = 1 << 20 };

static void close_file(void *descriptor) {
    close(*(int *)descriptor);
}

char *kernel_file(Arena *arena, const char *folder, const char *name) {
    Arena *scratch = arena_child(arena);
    int *descriptor = NEW(scratch, int, 1);
    *descriptor = open(arena_format(scratch, "%s/%s", folder, name), O_RDONLY | O_CLOEXEC);
    VEC(char) text = {0};
    if (*descriptor >= 0) {
        arena_defer(scratch, close_file, descriptor);
        for (ssize_t got = 1; got > 0;) {
            VEC_RESERVE(scratch, text, text.count + READ_BYTES);
            got = read(*descriptor, text.items + text.count, READ_BYTES);
            text.count += got > 0 ? (size_t)got : 0;
        }
    }
    VEC_PUSH(scratch, text, '\0');
    char *copy = COPY(arena, char, text.items, text.count);
    arena_destroy(scratch);
    return copy;
}

uint64_t kernel_field(const char *text, const char *key) {
    for (const char *at = text; (at = strstr(at, key)); at++)
        if (at == text || at[-1] == '\n')
            return strtoull(at + strlen(key), NULL, 10);
    return 0;
}

const Limit *limits_least(const Limits *limits) {
    const Limit *least = NULL;
    for (size_t i = 0; i < limits->count; i++)
        if (!least || limits->items[i].amount < least->amount)
            least = &limits->items[i];
    return least;
}

/* UINT64_MAX when the resource is unlimited. `field` is its line in /proc/self/status. */
static uint64_t resource_left(Arena *arena, int resource, const char *field) {
    struct rlimit limit;
    if (getrlimit((unsigned)resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return UINT64_MAX;
    uint64_t used = kernel_field(kernel_file(arena, "/proc/self", "status"), field) * KIB;
    return limit.rlim_cur > used ? limit.rlim_cur - used : 0;
}

uint32_t allocation_spare_stacks(Arena *arena) {
    uint64_t left = resource_left(arena, RLIMIT_AS, "VmSize:");
    uint64_t data = resource_left(arena, RLIMIT_DATA, "VmData:");
    pthread_attr_t attributes;
    if ((left == UINT64_MAX && data == UINT64_MAX) || pthread_getattr_default_np(&attributes) != 0)
        return UINT32_MAX;
    size_t stack = MIB;
    pthread_attr_getstacksize(&attributes, &stack);
    pthread_attr_destroy(&attributes);
    uint64_t stacks = (left < data ? left : data) / 4 / stack;
    return stacks < UINT32_MAX ? (uint32_t)stacks : UINT32_MAX;
}

void allocation_add_system(Arena *arena, Allocation *allocation, const char *root) {
    uint64_t available = kernel_field(kernel_file(arena, root, "proc/meminfo"), "MemAvailable:") * KIB;
    if (available)
        VEC_PUSH(arena, allocation->memory, (Limit){"available on the machine", available, true});
    uint64_t left = resource_left(arena, RLIMIT_AS, "VmSize:");
    if (left != UINT64_MAX)
        VEC_PUSH(arena, allocation->memory, (Limit){"ulimit -v", left, false});
    left = resource_left(arena, RLIMIT_DATA, "VmData:");
    if (left != UINT64_MAX)
        VEC_PUSH(arena, allocation->memory, (Limit){"ulimit -d", left, false});
}

/* 0 when the variable is unset or is not a plain number. */
static uint64_t variable(const char *name) {
    const char *text = getenv(name);
    if (!text || !isdigit((unsigned char)*text))
        return 0;
    char *end = NULL;
    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    return errno || *end || value > UINT32_MAX ? 0 : value;
}

static void add_variable(Arena *arena, Limits *limits, const char *name, uint64_t unit, bool node_wide) {
    uint64_t amount = 0;
    if (!__builtin_mul_overflow(variable(name), unit, &amount) && amount)
        VEC_PUSH(arena, *limits, (Limit){name, amount, node_wide});
}

void allocation_add_batch(Arena *arena, Allocation *allocation) {
    add_variable(arena, &allocation->threads, "SLURM_CPUS_PER_TASK", 1, false);
    add_variable(arena, &allocation->threads, "SLURM_CPUS_ON_NODE", 1, true);
    add_variable(arena, &allocation->threads, "PBS_NUM_PPN", 1, true);
    if (getenv("PBS_JOBID")) /* outside PBS the name could mean anything */
        add_variable(arena, &allocation->threads, "NCPUS", 1, true);

    /* Slurm counts in MiB, and 0 stands for all the memory of the node. */
    add_variable(arena, &allocation->memory, "SLURM_MEM_PER_NODE", MIB, true);
    uint64_t on_node = variable("SLURM_CPUS_ON_NODE"), per_task = variable("SLURM_CPUS_PER_TASK");
    uint64_t cpus = on_node ? on_node : per_task ? per_task : 1;
    add_variable(arena, &allocation->memory, "SLURM_MEM_PER_CPU", cpus * MIB, on_node != 0);
}
