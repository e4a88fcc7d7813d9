/* Tokens from a stretch of text. Every function skips the white space before its token. */
#pragma once

#include <string.h>

#include "core/base/vec.h"
#include "core/model/domain.h"
#include "core/read/source.h"

/* For "%.*s" in a message. */
#define SHOWN(text) (int)((text).length < 60 ? (text).length : 60), (text).bytes

typedef VEC(char) Buffer;

void buffer_append(Arena *arena, Buffer *buffer, Text text);
/* Appends text that starts on `line` of the file. Where a comment took lines away, it puts as many back
 * between two tokens, so that a cursor over the buffer still knows its line. */
void buffer_append_at_line(Arena *arena, Buffer *buffer, uint64_t *last_line, Text text, uint64_t line);

static inline Text buffer_text(const Buffer *buffer) {
    return (Text){buffer->items ? buffer->items : "", buffer->count};
}

static inline Text text_of(const char *string) {
    return (Text){string, strlen(string)};
}

static inline bool text_is(Text text, const char *string) {
    return text.length == strlen(string) && memcmp(text.bytes, string, text.length) == 0;
}

const char *text_copy(Arena *arena, Text text);
uint64_t count_newlines(const char *start, const char *end);

static inline bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool starts_number(char c) {
    return is_digit(c) || c == '-' || c == '+';
}

bool is_name_character(char c);

typedef struct {
    const char *at, *end, *start;
    uint64_t first_line; /* lines are counted only when something fails */
    Job *job;
} Cursor;

static inline Cursor cursor_over(Job *job, Text text, uint64_t first_line) {
    return (Cursor){text.bytes, text.bytes + text.length, text.bytes, first_line, job};
}

static inline bool cursor_more(Cursor *cursor) {
    while (cursor->at < cursor->end && is_space(*cursor->at))
        cursor->at++;
    return cursor->at < cursor->end;
}

/* NUL at the end. */
static inline char cursor_peek(Cursor *cursor) {
    return (char)(cursor_more(cursor) ? *cursor->at : '\0');
}

static inline bool cursor_accept(Cursor *cursor, char wanted) {
    bool found = cursor_peek(cursor) == wanted;
    cursor->at += found;
    return found;
}

/* Whether `wanted` comes next with no space before it. */
static inline bool cursor_touches(const Cursor *cursor, char wanted) {
    return cursor->at < cursor->end && *cursor->at == wanted;
}

bool cursor_accept_text(Cursor *cursor, const char *wanted);
void cursor_expect(Cursor *cursor, char wanted);
void cursor_expect_end(Cursor *cursor);

/* Up to white space or one of `stops`; may be empty. */
Text cursor_until(Cursor *cursor, const char *stops);
/* The same, but refuses a no-break space, as cursor_name does. */
Text cursor_word(Cursor *cursor, const char *stops);
/* Never empty. `what` names it in the error. */
Text cursor_name(Cursor *cursor, const char *what);
/* Within VALUE_LIMIT. What follows it is the caller's to judge. */
Value cursor_digits(Cursor *cursor);
/* The same, but refuses such as 1.5, 1e3 and 1-2. */
Value cursor_integer(Cursor *cursor);
/* How often the value just read is repeated, as in 0x5; 1 without that suffix. */
size_t cursor_repeats(Cursor *cursor);

uint64_t cursor_line(const Cursor *cursor);
#define CURSOR_FAIL(cursor, ...) job_fail((cursor)->job, STATUS_BAD_INPUT, cursor_line(cursor), __VA_ARGS__)
#define CURSOR_UNSUPPORTED(cursor, ...)                                                                      \
    job_fail((cursor)->job, STATUS_UNSUPPORTED, cursor_line(cursor), __VA_ARGS__)
/* Fails with "expected WHAT" and what is there instead. */
_Noreturn void cursor_fail_expecting(Cursor *cursor, const char *what);
