#include "runs/text.h"

#include <stdio.h>
#include <string.h>

/* The bytes of the printable character that starts here, or 0. */
static size_t printable_length(const unsigned char *text) {
    static const uint32_t least[] = {0, ' ', 0xa0, 0x800, 0x10000};
    size_t length = *text < 0x80 ? 1 : *text < 0xc0 || *text > 0xf4 ? 0 : *text < 0xe0 ? 2 : *text < 0xf0 ? 3 : 4;
    uint32_t code = length == 1 ? *text : *text & (0xffU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    bool is_character = code <= 0x10ffff && (code & ~0x7ffU) != 0xd800 && (code & ~1U) != 0xfffe;
    return is_character && code >= least[length] && code != 0x7f ? length : 0;
}

void text_escape(char *out, const char *text) {
    while (*text) {
        size_t length = printable_length((const unsigned char *)text);
        if (length)
            out = mempcpy(out, text, length);
        else
            out += sprintf(out, "\\x%02x", (unsigned char)*text);
        text += length ? length : 1;
    }
    *out = '\0';
}

const char *text_printable(Arena *arena, const char *text) {
    size_t size = 1;
    for (const char *at = text; *at;) {
        size_t length = printable_length((const unsigned char *)at);
        size += length ? length : PRINTABLE_GROWTH;
        at += length ? length : 1;
    }
    char *out = NEW(arena, char, size);
    text_escape(out, text);
    return out;
}

size_t text_width(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

const char *text_figure(Arena *arena, double value) {
    int decimals = value == 0 || value >= 100 ? 0 : value >= 10 ? 1 : value >= 1 ? 2 : value >= 0.1 ? 3 : 4;
    return arena_format(arena, "%.*f", decimals, value);
}

const char *text_count(Arena *arena, size_t count, const char *noun) {
    return arena_format(arena, "%zu %s%s", count, noun, count == 1 ? "" : "s");
}
