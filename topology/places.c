#include "topology/places.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

/* A claim holds a file descriptor, and the usual limit on those is 1,024. */
enum { MOST_CLAIMS = 256 };

typedef VEC(hwloc_obj_t) Cores;

static void free_bitmap(void *bitmap) {
    hwloc_bitmap_free(bitmap);
}

hwloc_bitmap_t bitmap_create(Arena *arena) {
    hwloc_bitmap_t bitmap = hwloc_bitmap_alloc();
    if (!bitmap)
        job_fail(arena->job, STATUS_NO_MEMORY, 0, "out of memory");
    arena_defer(arena, free_bitmap, bitmap);
    return bitmap;
}

/* Where the system reports no cores, each hardware thread counts as one. */
static bool is_core(hwloc_obj_t object) {
    return object->type == HWLOC_OBJ_CORE || object->type == HWLOC_OBJ_PU;
}

static uint32_t count_cores(hwloc_obj_t object, hwloc_const_bitmap_t set) {
    if (!hwloc_bitmap_intersects(object->cpuset, set))
        return 0;
    if (is_core(object))
        return 1;
    uint32_t count = 0;
    for (unsigned i = 0; i < object->arity; i++)
        count += count_cores(object->children[i], set);
    return count;
}

uint32_t places_count_cores(const Topology *topology, hwloc_const_bitmap_t set) {
    return count_cores(hwloc_get_root_obj(topology->hardware), set);
}

/* Deals the children's cores in turn, so neighbours in the result are far apart in the machine. */
static Cores spread(Arena *arena, hwloc_obj_t object, hwloc_const_bitmap_t set) {
    Cores cores = {0};
    if (!hwloc_bitmap_intersects(object->cpuset, set))
        return cores;
    if (is_core(object)) {
        VEC_PUSH(arena, cores, object);
        return cores;
    }
    Cores *hands = NEW(arena, Cores, object->arity);
    size_t total = 0;
    for (unsigned i = 0; i < object->arity; i++) {
        hands[i] = spread(arena, object->children[i], set);
        total += hands[i].count;
    }
    for (size_t turn = 0; cores.count < total; turn++)
        for (unsigned i = 0; i < object->arity; i++)
            if (turn < hands[i].count)
                VEC_PUSH(arena, cores, hands[i].items[turn]);
    return cores;
}

/* -1 when the core has no more than `rank` CPUs in `set`. */
static int cpu_of_rank(hwloc_obj_t core, hwloc_const_bitmap_t set, unsigned rank) {
    int cpu = -1;
    while ((cpu = hwloc_bitmap_next(core->cpuset, cpu)) >= 0)
        if (hwloc_bitmap_isset(set, (unsigned)cpu) && rank-- == 0)
            break;
    return cpu;
}

void places_order(Topology *topology) {
    Arena *scratch = arena_child(topology->arena);
    Cores cores = spread(scratch, hwloc_get_root_obj(topology->hardware), topology->ours);
    uint32_t cpus = (uint32_t)hwloc_bitmap_weight(topology->ours);
    topology->places = NEW(topology->arena, Place, cpus);
    topology->core_count = (uint32_t)cores.count;
    topology->place_count = 0;
    for (unsigned rank = 0; rank < cpus && topology->place_count < cpus; rank++)
        for (size_t i = 0; i < cores.count; i++) {
            int cpu = cpu_of_rank(cores.items[i], topology->ours, rank);
            int node = hwloc_bitmap_first(cores.items[i]->nodeset);
            if (cpu >= 0)
                topology->places[topology->place_count++] =
                    (Place){(unsigned)cpu, node < 0 ? 0 : (unsigned)node};
        }
    arena_destroy(scratch);
}

typedef struct {
    hwloc_bitmap_t set;
    uint64_t seen, first, end;
} Part;

static void drop_outside(hwloc_obj_t object, Part *part) {
    if (!hwloc_bitmap_intersects(object->cpuset, part->set))
        return;
    if (is_core(object)) {
        if (part->seen < part->first || part->seen >= part->end)
            hwloc_bitmap_andnot(part->set, part->set, object->cpuset);
        part->seen++;
        return;
    }
    for (unsigned i = 0; i < object->arity; i++)
        drop_outside(object->children[i], part);
}

void places_keep_part(Topology *topology, uint32_t index, uint32_t parts) {
    uint64_t cores = topology->core_count;
    Part part = {topology->ours, 0, cores * index / parts, cores * (index + 1) / parts};
    if (part.end == part.first) /* more processes than cores */
        part.end++;
    drop_outside(hwloc_get_root_obj(topology->hardware), &part);
    places_order(topology);
}

/* Unlocks first, as a child forked meanwhile shares the descriptor. */
static void release_claim(void *descriptor) {
    flock(*(int *)descriptor, LOCK_UN);
    close(*(int *)descriptor);
}

/* Two solves that inherit the same mask would otherwise pin to the same cores and leave the rest idle.
 * An advisory lock on the CPU's folder in sysfs needs no rights, leaves no file and ends with the
 * process. Returns false only when another solve holds it. */
static bool claim(Arena *arena, const char *root, unsigned cpu) {
    int *descriptor = NEW(arena, int, 1);
    *descriptor =
        open(arena_format(arena, "%s/sys/devices/system/cpu/cpu%u", root, cpu), O_RDONLY | O_CLOEXEC);
    if (*descriptor < 0)
        return true;
    if (flock(*descriptor, LOCK_EX | LOCK_NB) != 0) {
        close(*descriptor);
        return false;
    }
    arena_defer(arena, release_claim, descriptor);
    return true;
}

static uint32_t core_holding(const Topology *topology, int cpu) {
    hwloc_obj_t object = cpu < 0 ? NULL : hwloc_get_pu_obj_by_os_index(topology->hardware, (unsigned)cpu);
    if (object && object->parent->type == HWLOC_OBJ_CORE)
        object = object->parent;
    for (uint32_t i = 0; object && i < topology->core_count; i++)
        if (hwloc_bitmap_isset(object->cpuset, topology->places[i].cpu))
            return i;
    return 0;
}

Place *places_choose(Arena *arena, const Topology *topology, uint32_t count, int current_cpu) {
    Place *chosen = NEW(arena, Place, count);
    uint32_t cores = topology->core_count, start = core_holding(topology, current_cpu), taken = 0;
    bool *used = NEW(arena, bool, topology->place_count);
    for (uint32_t i = 0; i < cores && taken < count; i++) {
        uint32_t at = (start + i) % cores;
        used[at] =
            taken >= MOST_CLAIMS || claim(arena, topology->root, topology->places[at].cpu) || count >= cores;
        if (used[at])
            chosen[taken++] = topology->places[at];
    }
    for (uint32_t i = 0; i < topology->place_count && taken < count; i++) {
        uint32_t at = i < cores ? (start + i) % cores : i;
        if (!used[at])
            chosen[taken++] = topology->places[at];
    }
    return chosen;
}
