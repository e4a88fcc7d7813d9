/* usage: measure REPORT LIMIT COMMAND...
 * Runs a command and writes "WALL CPU PEAK_KIB STATUS STOPPED" to the file REPORT. A child's peak memory
 * starts at that of the process that forked it, so the benchmark forks from here and not from Python. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/base/clock.h"

enum { GRACE_SECONDS = 3, CANNOT_RUN = 127 };

/* Returns the signal that came, or -1 at the deadline. */
static int wait_until(const sigset_t *signals, double deadline) {
    for (double left; (left = deadline - clock_seconds()) > 0;) {
        struct timespec span = {(time_t)left, (long)((left - (double)(time_t)left) * 1e9)};
        int number = sigtimedwait(signals, NULL, &span);
        if (number > 0)
            return number;
    }
    return -1;
}

int main(int argc, char **argv) {
    if (argc < 4)
        return 2;
    sigset_t signals, before;
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, &before);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL, .sa_flags = SA_NOCLDSTOP}, NULL);
    prctl(PR_SET_PDEATHSIG, SIGINT);

    double start = clock_seconds();
    pid_t child = fork();
    if (child < 0)
        return 1;
    if (child == 0) {
        setpgid(0, 0);
        sigprocmask(SIG_SETMASK, &before, NULL);
        execvp(argv[3], argv + 3);
        perror(argv[3]);
        _exit(CANNOT_RUN);
    }
    setpgid(child, child);
    int event = wait_until(&signals, start + strtod(argv[2], NULL));
    bool stopped = event < 0;
    if (stopped) {
        kill(-child, SIGTERM);
        event = wait_until(&signals, clock_seconds() + GRACE_SECONDS);
    }
    double wall = clock_seconds() - start;
    kill(-child, SIGKILL);

    int status;
    struct rusage use;
    FILE *report;
    if (wait4(child, &status, 0, &use) < 0 || event == SIGINT || event == SIGTERM ||
        !(report = fopen(argv[1], "w")))
        return 1;
    double cpu = (double)(use.ru_utime.tv_sec + use.ru_stime.tv_sec) +
                 1e-6 * (double)(use.ru_utime.tv_usec + use.ru_stime.tv_usec);
    int written = fprintf(report, "%.6f %.6f %ld %d %d\n", wall, cpu, use.ru_maxrss,
                          WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), stopped);
    return fclose(report) != 0 || written < 0;
}
