#include "topology/places.h"

#include <inttypes.h>
#include <string.h>

enum { CPUS_A_LINE = 16, MIB = 1 << 20 };

typedef struct {
    Arena *arena;
    VEC(char) text;
} Page;

static void append(Page *page, const char *text) {
    size_t length = strlen(text);
    VEC_RESERVE(page->arena, page->text, page->text.count + length + 1);
    memcpy(page->text.items + page->text.count, text, length + 1);
    page->text.count += length;
}

#define PRINT(page, ...) append((page), arena_format((page)->arena, __VA_ARGS__))

static void describe_hardware(Page *page, const Topology *topology) {
    hwloc_topology_t hardware = topology->hardware;
    hwloc_const_bitmap_t all = hwloc_topology_get_topology_cpuset(hardware);
    PRINT(page, "machine  packages %d, NUMA nodes %d, cores %u, hardware threads %d\n",
          hwloc_get_nbobjs_by_type(hardware, HWLOC_OBJ_PACKAGE),
          hwloc_get_nbobjs_by_type(hardware, HWLOC_OBJ_NUMANODE), places_count_cores(topology, all),
          hwloc_bitmap_weight(all));
    size_t size = (size_t)hwloc_bitmap_list_snprintf(NULL, 0, topology->ours) + 1;
    char *list = NEW(page->arena, char, size);
    hwloc_bitmap_list_snprintf(list, size, topology->ours);
    PRINT(page, "ours     CPUs %s: cores %u, hardware threads %u\n", list, topology->core_count,
          topology->place_count);
}

static void describe_order(Page *page, const Topology *topology) {
    append(page, "order   ");
    for (uint32_t i = 0; i < topology->core_count; i++)
        PRINT(page, "%s %u", i && i % CPUS_A_LINE == 0 ? "\n        " : "", topology->places[i].cpu);
    append(page, "\n         one CPU a core; a solve starts at the core it is on and skips those of other "
                 "solves\n");
}

static void describe_limits(Page *page, const Limits *limits, uint64_t unit, const char *suffix) {
    for (size_t i = 0; i < limits->count; i++)
        PRINT(page, "           %-32s %8" PRIu64 "%s\n", limits->items[i].source,
              limits->items[i].amount / unit, suffix);
}

const char *topology_describe(Arena *arena, const Topology *topology) {
    Page page = {.arena = arena};
    if (topology->hardware) {
        describe_hardware(&page, topology);
        describe_order(&page, topology);
    } else {
        append(&page, "machine  unknown to hwloc, so threads are not pinned\n");
    }
    const Allocation *allocation = &topology->allocation;
    PRINT(&page, "threads  %u, decided by: %s\n", topology_threads(topology),
          limits_least(&allocation->threads)->source);
    describe_limits(&page, &allocation->threads, 1, "");
    const Limit *memory = limits_least(&allocation->memory);
    if (memory)
        PRINT(&page, "memory   %zu MiB (90%% of the least limit), decided by: %s\n",
              topology_memory(topology) / MIB, memory->source);
    else
        append(&page, "memory   no limit found\n");
    describe_limits(&page, &allocation->memory, MIB, " MiB");
    return page.text.items;
}
