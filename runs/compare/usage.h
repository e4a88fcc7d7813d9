/* What a command has used. Memory is sampled, not capped with setrlimit, because a Java solver reserves
 * far more address space than it touches. */
#pragma once

#include <stdint.h>
#include <sys/resource.h>
#include <sys/types.h>

typedef struct {
    double cpu_seconds;
    uint64_t resident_bytes;
} Usage;

/* Of a running process and its descendants, now. */
Usage usage_of_tree(pid_t process);
/* From what wait4 tells, with the peak of memory. */
Usage usage_at_end(const struct rusage *use);
