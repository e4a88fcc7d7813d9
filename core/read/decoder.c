#include "core/read/decoder.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

#include "core/base/bits.h"
#include "core/read/cursor.h"

enum { HEAD_BYTES = 200, MOST_BYTES_PER_CHARACTER = 4, TAR_MAGIC_OFFSET = 257 };

struct Decoder {
    Arena *arena;
    Source *source;
    const char *encoding;
    bool wide, ended, converting;
    iconv_t converter;
    Buffer input, output; /* input is what waits to be converted */
    Text put_back;
};

static void detect_wide(Decoder *decoder, const unsigned char *head) {
    bool little = head[0] == 0xff && head[1] == 0xfe, big = head[0] == 0xfe && head[1] == 0xff;
    if (!head[0] && !head[1] && head[3])
        decoder->encoding = "UTF-32BE";
    else if (head[0] && (little || !head[1]) && !head[2] && !head[3])
        decoder->encoding = "UTF-32LE";
    else if (little || (head[0] && !head[1] && !head[3]))
        decoder->encoding = "UTF-16LE";
    else if (big || (!head[0] && head[1] && !head[2]))
        decoder->encoding = "UTF-16BE";
    decoder->wide = decoder->encoding != NULL;
}

/* NULL for any form of Unicode: editors change the bytes and leave the declaration. */
static const char *declared_encoding(Arena *arena, Text head) {
    Cursor cursor = cursor_over(arena->job, head, 1);
    if (!cursor_accept_text(&cursor, "<?xml"))
        return NULL;
    const char *close = memchr(cursor.at, '>', (size_t)(cursor.end - cursor.at));
    cursor.end = close ? close : cursor.end;
    cursor.at = memmem(cursor.at, (size_t)(cursor.end - cursor.at), "encoding", strlen("encoding"));
    if (!cursor.at || !cursor_accept_text(&cursor, "encoding") || !cursor_accept(&cursor, '=') ||
        !(cursor_accept(&cursor, '"') || cursor_accept(&cursor, '\'')))
        return NULL;
    const char *name = text_copy(arena, cursor_until(&cursor, "\"'/"));
    static const char *const unicode[] = {"utf", "ucs", "unicode", "iso-10646"};
    for (size_t i = 0; i < COUNT_OF(unicode); i++)
        if (strncasecmp(name, unicode[i], strlen(unicode[i])) == 0)
            return NULL;
    return *name ? name : NULL;
}

static void close_converter(void *decoder) {
    iconv_close(((Decoder *)decoder)->converter);
}

static void open_converter(Decoder *decoder) {
    Job *job = decoder->arena->job;
    decoder->converter = iconv_open("UTF-8", decoder->encoding ? decoder->encoding : "UTF-8");
    if ((intptr_t)decoder->converter == -1) {
        if (errno == ENOMEM)
            job_fail(job, STATUS_NO_MEMORY, 0, "out of memory");
        job_fail(job, STATUS_BAD_INPUT, 1, "unknown encoding '%s': save the file as UTF-8",
                 decoder->encoding);
    }
    arena_defer(decoder->arena, close_converter, decoder);
    decoder->converting = true;
}

static bool is_ascii(Text text) {
    unsigned char all = 0;
    for (size_t i = 0; i < text.length; i++)
        all |= (unsigned char)text.bytes[i];
    return all < 0x80;
}

/* Converts the input, but for an unfinished character at its end. */
static Text convert(Decoder *decoder) {
    if (!decoder->converting)
        open_converter(decoder);
    char *in = decoder->input.items;
    size_t left = decoder->input.count, room = (left + 1) * MOST_BYTES_PER_CHARACTER;
    VEC_RESERVE(decoder->arena, decoder->output, room);
    char *out = decoder->output.items;
    while (left && iconv(decoder->converter, &in, &left, &out, &room) == (size_t)-1) {
        if (errno == EINVAL && !decoder->ended)
            break;
        if (decoder->wide || errno == E2BIG || room < 2)
            job_fail(decoder->arena->job, STATUS_BAD_INPUT, 0, "the text is not valid %s, or is cut short",
                     decoder->encoding);
        unsigned char byte = (unsigned char)*in++;
        *out++ = (char)(0xc0 | byte >> 6);
        *out++ = (char)(0x80 | (byte & 0x3f));
        left--;
        room -= 2;
    }
    memmove(decoder->input.items, in, left);
    decoder->input.count = left;
    return (Text){decoder->output.items, (size_t)(out - decoder->output.items)};
}

static Text decode(Decoder *decoder, Text piece) {
    if (!decoder->wide && !decoder->input.count && is_ascii(piece))
        return piece;
    buffer_append(decoder->arena, &decoder->input, piece);
    return convert(decoder);
}

static Text read_piece(Decoder *decoder) {
    Text piece = source_next(decoder->source);
    decoder->ended = !piece.length;
    return piece;
}

static Text read_head(Decoder *decoder) {
    Text piece = read_piece(decoder);
    if (piece.length >= HEAD_BYTES)
        return piece;
    Buffer head = {0};
    buffer_append(decoder->arena, &head, piece);
    while (!decoder->ended && head.count < HEAD_BYTES)
        buffer_append(decoder->arena, &head, read_piece(decoder));
    return buffer_text(&head);
}

Decoder *decoder_create(Arena *arena, Source *source) {
    Decoder *decoder = COPY(arena, Decoder, (&(Decoder){.arena = arena, .source = source}), 1);
    Text head = read_head(decoder);
    if (head.length > TAR_MAGIC_OFFSET + 5 && memcmp(head.bytes + TAR_MAGIC_OFFSET - 1, "\0ustar", 6) == 0)
        job_fail(arena->job, STATUS_BAD_INPUT, 0, "this is a tar archive: unpack it first");
    if (head.length >= 4)
        detect_wide(decoder, (const unsigned char *)head.bytes);
    if (!decoder->wide)
        decoder->encoding = declared_encoding(arena, (Text){head.bytes, MIN(head.length, HEAD_BYTES)});
    head = decode(decoder, head);
    while (head.length >= 3 && memcmp(head.bytes, "\xef\xbb\xbf", 3) == 0)
        head = (Text){head.bytes + 3, head.length - 3};
    decoder->put_back = head;
    return decoder;
}

Text decoder_next(Decoder *decoder) {
    Text piece = decoder->put_back;
    decoder->put_back.length = 0;
    while (!piece.length && !decoder->ended)
        piece = decode(decoder, read_piece(decoder));
    return piece;
}

void decoder_put_back(Decoder *decoder, Text rest) {
    decoder->put_back = rest;
}
