#pragma once

#include <pthread.h>

/* A thread outside the OpenMP team. It blocks every signal, so that the caller's handlers run on the
 * caller's threads. Returns 0 or an error number. */
int thread_start(pthread_t *thread, size_t stack_bytes, void *(*body)(void *context), void *context);
