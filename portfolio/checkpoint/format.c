#include "portfolio/checkpoint/format.h"

#include <inttypes.h>
#include <string.h>

static const char MAGIC[16] = "regatta-ckpt\r\n\x1a\n";
enum { FORMAT_VERSION = 1, NUMBER_BYTES = 8 };

/* FNV-1a. */
uint64_t checkpoint_checksum(const unsigned char *bytes, size_t size) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3U;
    return hash;
}

typedef struct {
    Arena *arena;
    Bytes bytes;
} Writer;

static void put(Writer *writer, uint64_t number) {
    for (int i = 0; i < NUMBER_BYTES; i++)
        VEC_PUSH(writer->arena, writer->bytes, (unsigned char)(number >> 8 * i));
}

static void put_real(Writer *writer, double real) {
    uint64_t bits;
    memcpy(&bits, &real, sizeof bits);
    put(writer, bits);
}

static void put_conjunctions(Writer *writer, const Conjunctions *list) {
    put(writer, list->count);
    for (size_t i = 0; i < list->count; i++) {
        const Conjunction *conjunction = &list->items[i];
        put_real(writer, conjunction->share);
        put(writer, conjunction->count);
        for (uint32_t l = 0; l < conjunction->count; l++) {
            put(writer, (uint64_t)conjunction->literals[l].var << 2 | conjunction->literals[l].op);
            put(writer, (uint64_t)conjunction->literals[l].value);
        }
    }
}

Bytes checkpoint_encode(Arena *arena, const Checkpoint *checkpoint) {
    Writer writer = {arena, {0}};
    for (size_t i = 0; i < sizeof MAGIC; i++)
        VEC_PUSH(arena, writer.bytes, (unsigned char)MAGIC[i]);
    put(&writer, FORMAT_VERSION);
    put(&writer, checkpoint->model_hash);
    put(&writer, checkpoint->helper_hash);
    put(&writer, checkpoint->aim);
    put(&writer, checkpoint->solutions);
    put(&writer, checkpoint->nodes);
    put_conjunctions(&writer, &checkpoint->cubes);
    put_conjunctions(&writer, &checkpoint->nogoods);
    put(&writer, checkpoint->solution.count);
    for (size_t i = 0; i < checkpoint->solution.count; i++)
        put(&writer, (uint64_t)checkpoint->solution.items[i]);
    put(&writer, checkpoint->weights.count);
    for (size_t i = 0; i < checkpoint->weights.count; i++)
        put_real(&writer, checkpoint->weights.items[i]);
    put(&writer, checkpoint_checksum(writer.bytes.items, writer.bytes.count));
    return writer.bytes;
}

typedef struct {
    Arena *arena;
    const unsigned char *at, *end;
} Reader;

static _Noreturn void damaged(const Reader *reader, const char *why) {
    job_fail(reader->arena->job, STATUS_BAD_INPUT, 0, "it is damaged: %s", why);
}

static uint64_t get(Reader *reader, uint64_t most) {
    if (reader->end - reader->at < NUMBER_BYTES)
        damaged(reader, "it ends too soon");
    uint64_t number = 0;
    for (int i = 0; i < NUMBER_BYTES; i++)
        number |= (uint64_t)*reader->at++ << 8 * i;
    if (number > most)
        damaged(reader, "a number is out of range");
    return number;
}

/* Each item takes at least one number, so a false length cannot ask for much memory. */
static size_t get_length(Reader *reader) {
    size_t room = (size_t)(reader->end - reader->at) / NUMBER_BYTES;
    return get(reader, room < UINT32_MAX ? room : UINT32_MAX);
}

static double get_real(Reader *reader, double most) {
    uint64_t bits = get(reader, UINT64_MAX);
    double real;
    memcpy(&real, &bits, sizeof real);
    if (!(real >= 0 && real <= most))
        damaged(reader, "a number is out of range");
    return real;
}

static Value get_value(Reader *reader) {
    Value value = (Value)get(reader, UINT64_MAX);
    if (value < -VALUE_LIMIT - 1 || value > VALUE_LIMIT)
        damaged(reader, "a value is out of range");
    return value;
}

static Conjunctions get_conjunctions(Reader *reader) {
    Conjunctions list = {0};
    for (size_t left = get_length(reader); left; left--) {
        double share = get_real(reader, 1);
        size_t count = get_length(reader);
        SavedLiteral *literals = NEW(reader->arena, SavedLiteral, count);
        for (size_t l = 0; l < count; l++) {
            uint64_t subject = get(reader, (uint64_t)UINT32_MAX << 2);
            literals[l] = (SavedLiteral){(Var)(subject >> 2), (LiteralOp)(subject & 3), get_value(reader)};
        }
        VEC_PUSH(reader->arena, list, (Conjunction){literals, (uint32_t)count, share});
    }
    return list;
}

Checkpoint checkpoint_decode(Arena *arena, const unsigned char *bytes, size_t size) {
    if (size < sizeof MAGIC || memcmp(bytes, MAGIC, sizeof MAGIC) != 0)
        job_fail(arena->job, STATUS_BAD_INPUT, 0, "it is not a Regatta checkpoint");
    Reader reader = {arena, bytes + sizeof MAGIC, bytes + size};
    uint64_t version = get(&reader, UINT64_MAX);
    if (version != FORMAT_VERSION)
        job_fail(arena->job, STATUS_BAD_INPUT, 0,
                 "it has format version %" PRIu64 ", and this release reads %d", version, FORMAT_VERSION);
    if (reader.end - reader.at < NUMBER_BYTES)
        damaged(&reader, "it ends too soon");
    reader.end -= NUMBER_BYTES;
    if (get(&(Reader){arena, reader.end, bytes + size}, UINT64_MAX) !=
        checkpoint_checksum(bytes, size - NUMBER_BYTES))
        damaged(&reader, "its checksum is wrong");
    Checkpoint checkpoint = {0};
    checkpoint.model_hash = get(&reader, UINT64_MAX);
    checkpoint.helper_hash = get(&reader, UINT64_MAX);
    checkpoint.aim = (SavedAim)get(&reader, SAVED_OPTIMUM);
    checkpoint.solutions = get(&reader, UINT64_MAX);
    checkpoint.nodes = get(&reader, UINT64_MAX);
    checkpoint.cubes = get_conjunctions(&reader);
    checkpoint.nogoods = get_conjunctions(&reader);
    for (size_t left = get_length(&reader); left; left--)
        VEC_PUSH(arena, checkpoint.solution, get_value(&reader));
    for (size_t left = get_length(&reader); left; left--)
        VEC_PUSH(arena, checkpoint.weights, (float)get_real(&reader, 1e9));
    if (reader.at != reader.end)
        damaged(&reader, "it goes on past its end");
    return checkpoint;
}
