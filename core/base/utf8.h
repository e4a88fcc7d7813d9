#pragma once

#include <stddef.h>
#include <stdint.h>

/* The bytes of the character that starts here; 0 for a control character, the end of the text, or bytes
 * that are not UTF-8. */
static inline size_t utf8_printable_length(const char *text) {
    static const uint32_t least[] = {0, ' ', 0xa0, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (*bytes >= 0x80 && (*bytes < 0xc0 || *bytes > 0xf4))
        return 0;
    size_t length = *bytes < 0x80 ? 1 : *bytes < 0xe0 ? 2 : *bytes < 0xf0 ? 3 : 4;
    uint32_t code = length == 1 ? *bytes : *bytes & (0xffU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    if (code > 0x10ffff || (code & ~0x7ffU) == 0xd800 || (code & ~1U) == 0xfffe)
        return 0;
    return code >= least[length] && code != 0x7f ? length : 0;
}
