#include "runs/compare/usage.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

/* Fields of /proc/PID/stat, numbered as in proc(5). */
enum { STAT_STATE = 3, STAT_FIRST_TIME = 14, STAT_LAST_TIME = 17, STAT_RESIDENT = 24 };
enum { TEXT_SIZE = 4096, MOST_PROCESSES = 1024 };

static bool read_proc(pid_t process, const char *name, char text[TEXT_SIZE]) {
    snprintf(text, TEXT_SIZE, "/proc/%d/%s", process, name);
    int descriptor = open(text, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    ssize_t length = read(descriptor, text, TEXT_SIZE - 1);
    close(descriptor);
    text[length > 0 ? length : 0] = '\0';
    return length > 0;
}

static void add_process(Usage *usage, pid_t process) {
    char text[TEXT_SIZE];
    const char *at = read_proc(process, "stat", text) ? strrchr(text, ')') : NULL;
    for (int field = STAT_STATE; at && (at = strchr(at + 1, ' ')); field++) {
        if (field >= STAT_FIRST_TIME && field <= STAT_LAST_TIME)
            usage->cpu_seconds += strtod(at, NULL) / (double)sysconf(_SC_CLK_TCK);
        if (field == STAT_RESIDENT)
            usage->resident_bytes += strtoull(at, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE);
    }
}

Usage usage_of_tree(pid_t process) {
    Usage usage = {0};
    pid_t queue[MOST_PROCESSES] = {process};
    for (size_t done = 0, count = 1; done < count; done++) {
        char name[sizeof "task/2147483647/children" + 1], children[TEXT_SIZE];
        add_process(&usage, queue[done]);
        snprintf(name, sizeof name, "task/%d/children", queue[done]);
        if (!read_proc(queue[done], name, children))
            continue;
        for (char *at = children; count < MOST_PROCESSES && (queue[count] = (pid_t)strtol(at, &at, 10));)
            count++;
    }
    return usage;
}

Usage usage_at_end(const struct rusage *use) {
    struct timeval total;
    timeradd(&use->ru_utime, &use->ru_stime, &total);
    return (Usage){(double)total.tv_sec + (double)total.tv_usec / 1e6, (uint64_t)use->ru_maxrss * 1024};
}
