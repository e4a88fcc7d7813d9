#include "core/read/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

enum { OUTPUT_BYTES = 64 << 10, WITH_GZIP_HEADER = 16 };

struct Gzip {
    z_stream stream;
    Job *job;
    Text (*next_compressed)(void *context);
    void *context;
    bool between_members;
    unsigned char output[OUTPUT_BYTES];
};

static void end_stream(void *stream) {
    inflateEnd(stream);
}

static _Noreturn void fail(const Gzip *gzip, int code) {
    if (code == Z_MEM_ERROR)
        job_fail(gzip->job, STATUS_NO_MEMORY, 0, "out of memory");
    job_fail(gzip->job, STATUS_BAD_INPUT, 0, DAMAGED_COMPRESSION,
             gzip->stream.msg ? gzip->stream.msg : "truncated gzip input");
}

Gzip *gzip_create(Arena *arena, Text (*next_compressed)(void *context), void *context) {
    Gzip *gzip = NEW(arena, Gzip, 1);
    gzip->job = arena->job;
    gzip->next_compressed = next_compressed;
    gzip->context = context;
    int code = inflateInit2(&gzip->stream, WITH_GZIP_HEADER + MAX_WBITS);
    if (code != Z_OK)
        fail(gzip, code);
    arena_defer(arena, end_stream, &gzip->stream);
    return gzip;
}

Text gzip_next(Gzip *gzip) {
    z_stream *stream = &gzip->stream;
    stream->next_out = gzip->output;
    stream->avail_out = OUTPUT_BYTES;
    while (stream->avail_out == OUTPUT_BYTES) {
        if (!stream->avail_in) {
            Text piece = gzip->next_compressed(gzip->context);
            stream->next_in = (const unsigned char *)piece.bytes;
            stream->avail_in = (uInt)piece.length;
        }
        if (gzip->between_members && !stream->avail_in)
            break;
        if (gzip->between_members && !*stream->next_in) {
            stream->next_in++; /* tapes and some tools pad with zeros */
            stream->avail_in--;
            continue;
        }
        int code = inflate(stream, Z_NO_FLUSH);
        if (code != Z_OK && code != Z_STREAM_END)
            fail(gzip, code);
        gzip->between_members = code == Z_STREAM_END;
        if (gzip->between_members)
            inflateReset(stream);
    }
    return (Text){(const char *)gzip->output, OUTPUT_BYTES - stream->avail_out};
}
