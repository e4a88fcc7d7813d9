#pragma once

#include <stdint.h>
#include <sys/mman.h>

enum { HUGE_PAGE_BYTES = 2 << 20 };

/* Page faults can be half the time of loading, and a process with gigabytes of small pages is slow to exit.
 * Only whole huge pages inside the range are affected, and the kernel may decline. */
static inline void ask_for_huge_pages(char *memory, size_t bytes) {
    size_t skipped = -(uintptr_t)memory % HUGE_PAGE_BYTES;
    if (bytes >= skipped + HUGE_PAGE_BYTES)
        madvise(memory + skipped, (bytes - skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES, MADV_HUGEPAGE);
}
