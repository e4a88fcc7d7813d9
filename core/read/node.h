/* An XML element, held only until its reader is done with it. Asking for an attribute or a child marks it
 * as understood, so that node_refuse_rest can refuse whatever nobody asked for. */
#pragma once

#include "core/read/cursor.h"

typedef struct {
    const char *name;
    size_t offset; /* of its value, in Node.attribute_values */
    bool understood;
} Attribute;

typedef struct Node {
    const char *name;
    Job *job;
    Arena *arena; /* of its buffers */
    uint64_t line;
    struct Node *parent, *first_child, *last_child, *next; /* children that were kept */
    VEC(Attribute) attributes;
    Buffer attribute_values, text;
    uint64_t last_line; /* that the text has reached */
    uint64_t stray_line;
    bool understood, has_children;

    /* A reader may set these when the element opens. */
    int role;
    bool skipped;            /* with all that it contains */
    bool lenient;            /* stray text between its children only sets stray_line */
    bool mixed;              /* may hold both text and elements */
    struct RowScanner *rows; /* takes the text as it streams by */
    const void *parsed;      /* the content, where every constraint of a group can share it */
} Node;

static inline bool node_is(const Node *node, const char *name) {
    return node->name[0] == name[0] && strcmp(node->name, name) == 0;
}

static inline Cursor node_cursor(const Node *node) {
    return cursor_over(node->job, buffer_text(&node->text), node->line);
}

/* NULL when absent. Values have no white space at their ends. */
const char *node_attribute(Node *node, const char *name);
const char *node_required_attribute(Node *node, const char *name);
Cursor node_attribute_cursor(Node *node, const char *name);
Value node_integer(Node *node, const char *name, Value fallback);
bool node_flag(Node *node, const char *name, bool fallback);

/* The first of that name, or NULL. */
Node *node_child(Node *node, const char *name);
Node *node_required_child(Node *node, const char *name);
/* The next of the same name, or NULL. */
Node *node_sibling(Node *node);

void node_refuse_rest(const Node *node);
_Noreturn void node_refuse(const Node *node);

#define NODE_FAIL(node, ...) job_fail((node)->job, STATUS_BAD_INPUT, (node)->line, __VA_ARGS__)
#define NODE_UNSUPPORTED(node, ...) job_fail((node)->job, STATUS_UNSUPPORTED, (node)->line, __VA_ARGS__)
