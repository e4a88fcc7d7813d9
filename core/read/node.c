#include "core/read/node.h"

const char *node_attribute(Node *node, const char *name) {
    for (size_t i = 0; i < node->attributes.count; i++) {
        Attribute *attribute = &node->attributes.items[i];
        if (strcmp(attribute->name, name) == 0) {
            attribute->understood = true;
            return node->attribute_values.items + attribute->offset;
        }
    }
    return NULL;
}

const char *node_required_attribute(Node *node, const char *name) {
    const char *value = node_attribute(node, name);
    if (!value)
        NODE_FAIL(node, "<%s> lacks the attribute '%s'", node->name, name);
    return value;
}

Cursor node_attribute_cursor(Node *node, const char *name) {
    return cursor_over(node->job, text_of(node_required_attribute(node, name)), node->line);
}

Value node_integer(Node *node, const char *name, Value fallback) {
    if (!node_attribute(node, name))
        return fallback;
    Cursor cursor = node_attribute_cursor(node, name);
    Value value = cursor_integer(&cursor);
    cursor_expect_end(&cursor);
    return value;
}

bool node_flag(Node *node, const char *name, bool fallback) {
    const char *value = node_attribute(node, name);
    if (!value)
        return fallback;
    if (strcasecmp(value, "true") != 0 && strcasecmp(value, "false") != 0)
        NODE_FAIL(node, "'%s' is true or false, not '%s'", name, value);
    return strcasecmp(value, "true") == 0;
}

static Node *find_from(Node *node, const char *name) {
    while (node && !node_is(node, name))
        node = node->next;
    if (node)
        node->understood = true;
    return node;
}

Node *node_child(Node *node, const char *name) {
    return find_from(node->first_child, name);
}

Node *node_required_child(Node *node, const char *name) {
    Node *child = node_child(node, name);
    if (!child)
        NODE_FAIL(node, "<%s> lacks <%s>", node->name, name);
    return child;
}

Node *node_sibling(Node *node) {
    return find_from(node->next, node->name);
}

void node_refuse(const Node *node) {
    NODE_UNSUPPORTED(node, "<%s> is not supported in <%s>", node->name, node->parent->name);
}

static bool is_remark(const char *name) {
    return strcmp(name, "id") == 0 || strcmp(name, "class") == 0 || strcmp(name, "note") == 0;
}

void node_refuse_rest(const Node *node) {
    for (size_t i = 0; i < node->attributes.count; i++) {
        const Attribute *attribute = &node->attributes.items[i];
        if (!attribute->understood && !is_remark(attribute->name))
            NODE_UNSUPPORTED(node, "the attribute '%s' of <%s> is not supported", attribute->name,
                             node->name);
    }
    for (const Node *child = node->first_child; child; child = child->next) {
        if (!child->understood)
            node_refuse(child);
        node_refuse_rest(child);
    }
}
