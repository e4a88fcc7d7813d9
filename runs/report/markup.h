#pragma once

#include <stdio.h>

/* Prints text so that it stays text in HTML and SVG, in an attribute too. */
static inline void print_escaped(FILE *out, const char *text) {
    for (; *text; text++)
        if (*text == '<' || *text == '>' || *text == '&' || *text == '"' || *text == '\'')
            fprintf(out, "&#%d;", *text);
        else
            putc(*text, out);
}

/* The tag may carry attributes. */
static inline void print_element(FILE *out, const char *tag, const char *text) {
    fprintf(out, "<%s>", tag);
    print_escaped(out, text);
    fputs("</", out);
    for (; *tag && *tag != ' '; tag++)
        putc(*tag, out);
    putc('>', out);
}
