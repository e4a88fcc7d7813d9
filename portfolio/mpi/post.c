#include "portfolio/mpi/post.h"

#include <limits.h>
#include <string.h>

void post_send(Post *post, uint32_t to, Tag tag, const void *head, size_t head_size, const void *body,
               size_t body_size) {
    size_t size = head_size + body_size;
    if (size > INT_MAX)
        job_fail(post->arena->job, STATUS_TOO_LARGE, 0, "a message of %zu bytes is too long for MPI", size);
    VEC_PUSH(post->arena, post->sendings, (Sending){MPI_REQUEST_NULL, arena_child(post->arena)});
    Sending *sending = &post->sendings.items[post->sendings.count - 1];
    char *bytes = NEW(sending->arena, char, size);
    if (head_size)
        memcpy(bytes, head, head_size);
    if (body_size)
        memcpy(bytes + head_size, body, body_size);
    /* Synchronous, so that a slow receiver shows as messages in flight and not as its own growing memory. */
    MPI_Issend(bytes, (int)size, MPI_BYTE, (int)to, (int)tag, MPI_COMM_WORLD, &sending->request);
    post->sent++;
} /* NOLINT(clang-analyzer-optin.mpi.MPI-Checker): post_in_flight ends the request */

bool post_receive(Post *post, Message *message) {
    int waiting, size;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
    /* A probe that finds nothing may itself bring a message in. */
    if (!waiting)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
    if (!waiting)
        return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    VEC_RESERVE(post->arena, post->buffer, (size_t)size / sizeof(uint64_t) + 1);
    MPI_Recv(post->buffer.items, size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    post->received++;
    *message = (Message){(uint32_t)status.MPI_SOURCE, (Tag)status.MPI_TAG, post->buffer.items, (size_t)size};
    return true;
}

size_t post_in_flight(Post *post) {
    size_t kept = 0;
    for (size_t i = 0; i < post->sendings.count; i++) {
        int arrived;
        MPI_Test(&post->sendings.items[i].request, &arrived, MPI_STATUS_IGNORE);
        if (arrived)
            arena_destroy(post->sendings.items[i].arena);
        else
            post->sendings.items[kept++] = post->sendings.items[i];
    }
    return post->sendings.count = kept;
}
