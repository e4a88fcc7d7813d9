#include "core/base/job.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

Status job_run(Job *job, void (*body)(void *context), void *context) {
    jmp_buf landing;
    jmp_buf *outer = job->landing;
    job->landing = &landing;
    if (setjmp(landing) == 0) {
        body(context);
        job->error.status = STATUS_OK;
    }
    job->landing = outer;
    return job->error.status;
}

void job_fail(Job *job, Status status, uint64_t line, const char *format, ...) {
    Error error = {.status = status, .line = line};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    job_raise(job, &error);
}

void job_raise(Job *job, const Error *error) {
    assert(job->landing && error->status != STATUS_OK);
    if (error != &job->error)
        job->error = *error;
    longjmp(*job->landing, 1);
}
