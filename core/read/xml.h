/* Streams a document through libxml2's SAX interface. Entities are refused and nothing is fetched. */
#pragma once

#include "core/read/decoder.h"
#include "core/read/node.h"

/* Both functions may fail the job. */
typedef struct {
    void (*open)(void *reader, Node *node);
    /* True keeps the node among its parent's children. */
    bool (*close)(void *reader, Node *node);
    void *reader;
} XmlHandler;

/* `handler` may be changed on the way. */
void xml_read(Arena *arena, Decoder *decoder, uint64_t first_line, const XmlHandler *handler);
