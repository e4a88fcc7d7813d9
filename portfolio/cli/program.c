/* The start and the end of the process. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "portfolio/cli/command.h"

static const char wait_policy[] = "OMP_WAIT_POLICY";
static bool wait_policy_is_ours;

/* A thread that spins at the team's first barrier keeps the new thread behind it off the core for
 * milliseconds. The runtime reads the policy in its own constructor, which in a static link comes after
 * this one. */
__attribute__((constructor(101))) static void ask_for_passive_waiting(void) {
    wait_policy_is_ours = !getenv(wait_policy) && setenv(wait_policy, "passive", 0) == 0;
}

/* A file opened later would take a closed stream's number, and get what is printed to that stream. */
static void occupy_closed_streams(void) {
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            _exit(EXIT_BAD_INPUT);
}

void program_start(void) {
    occupy_closed_streams();
    if (wait_policy_is_ours)
        unsetenv(wait_policy); /* other solvers that `compare` starts must not inherit it */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void program_exit(int status) {
    errno = 0;
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "regatta: cannot write the output%s%s\n", errno ? ": " : "",
                errno ? strerror(errno) : "");
        status = status == EXIT_DONE ? EXIT_BAD_INPUT : status;
    }
    if (RELEASES_MEMORY)
        exit(status);
    _exit(status);
}
