/* The row scanner against the rows that a text was written from. */
#include "core/base/bits.h"
#include "core/base/random.h"
#include "core/read/cursor.h"
#include "core/read/row_blocks.h"
#include "tests/support/fixture.h"
#include "tests/support/reading.h"

typedef struct {
    Arena *arena;
    Random random;
    bool bars;
    uint32_t arity;
    uint64_t range, untidiness; /* one token in `untidiness` is written oddly; 0 for none */
    VEC(int64_t) cells;
    Buffer text;
} Writer;

static void put(Writer *writer, const char *text) {
    buffer_append(writer->arena, &writer->text, text_of(text));
}

static bool oddly(Writer *writer) {
    return writer->untidiness && !random_below(&writer->random, writer->untidiness);
}

static void put_filler(Writer *writer) {
    static const char *const fillers[] = {" ",     "\n",     "\r\n\t", "<!-- (1,\n2) | -->", "<![CDATA[ ]]>",
                                          "&#32;", "<?x\n?>"};
    if (oddly(writer))
        put(writer, fillers[random_below(&writer->random, COUNT_OF(fillers))]);
}

static void put_cell(Writer *writer) {
    int64_t cell = (int64_t)random_below(&writer->random, writer->range);
    cell = writer->range % 2 && !random_below(&writer->random, 40) ? STAR : oddly(writer) ? -cell : cell;
    VEC_PUSH(writer->arena, writer->cells, cell);
    put_filler(writer);
    const char *format = !oddly(writer) ? "%ld" : cell % 2 ? "%+ld" : "<![CDATA[%03ld]]>";
    put(writer, cell == STAR ? "*" : arena_format(writer->arena, format, cell));
    put_filler(writer);
}

static void put_rows(Writer *writer, size_t count) {
    for (size_t row = 0; row < count; row++) {
        put(writer, writer->bars ? "" : "(");
        for (uint32_t column = 0; column < writer->arity; column++) {
            put(writer, !column ? "" : writer->bars ? " " : ",");
            put_cell(writer);
        }
        put(writer, writer->bars ? "|" : ")");
        put_filler(writer);
    }
}

static Writer writer_for(Arena *arena, uint64_t seed) {
    static const uint64_t ranges[] = {2, 10, 99, 100, 129, 1000, 9999, 40000, 5000000001};
    Writer writer = {arena, {seed}, .bars = seed % 2, .range = ranges[seed % COUNT_OF(ranges)]};
    writer.arity = 1 + (uint32_t)random_below(&writer.random, seed % 5 ? 6 : 70);
    return writer;
}

static void open_table(Writer *writer) {
    const char *scope = "";
    for (uint32_t i = 0; i < writer->arity; i++)
        scope = arena_format(writer->arena, "%s A", scope);
    put(writer, writer->bars
                    ? "<instance><domains><domain name='D'>0</domain></domains><variables>"
                      "<variable name='A' domain='D'/></variables><relations>"
                    : "<instance><variables><var id='A'>0</var></variables><constraints><extension>");
    put(writer, writer->bars
                    ? arena_format(writer->arena, "<relation name='R' arity='%u' semantics='supports'>",
                                   writer->arity)
                    : arena_format(writer->arena, "<list>%s</list><supports>", scope));
}

static void close_table(Writer *writer) {
    put(writer, writer->bars ? "</relation></relations><constraints><constraint reference='R' scope='"
                             : "</supports></extension>");
    for (uint32_t i = 0; writer->bars && i < writer->arity; i++)
        put(writer, " A");
    put(writer, writer->bars ? "'/></constraints></instance>" : "</constraints></instance>");
}

static void assert_rows(const Writer *writer, const Rows *rows) {
    bool starred = false;
    for (size_t i = 0; i < rows->count * writer->arity; i++) {
        assert_int_equal(rows_get(rows, i / writer->arity, (uint32_t)(i % writer->arity)),
                         writer->cells.items[i]);
        starred |= writer->cells.items[i] == STAR;
    }
    assert_int_equal(rows->starred, starred);
}

static uint8_t narrowest_width(const Writer *writer) {
    uint8_t width = 1;
    for (size_t i = 0; i < writer->cells.count; i++)
        if (writer->cells.items[i] != STAR)
            width = MAX(width, cell_width(writer->cells.items[i], writer->cells.items[i]));
    return width;
}

TEST(rows_survive_any_layout_and_any_pieces) {
    for (uint64_t seed = 0; seed < 300; seed++) {
        Writer writer = writer_for(arena_child(arena), seed);
        writer.untidiness = (uint64_t[]){0, 0, 200, 4}[seed / 2 % 4];
        open_table(&writer);
        bool quoted = seed % 8 < 2;
        put(&writer, quoted ? "\n<![CDATA[" : "");
        put_rows(&writer, 1 + random_below(&writer.random, 150));
        put(&writer, quoted ? "]]>\n" : "");
        close_table(&writer);
        size_t piece_bytes = 1 + random_below(&writer.random, seed % 3 ? 3000 : 9);
        const Model *model = model_of_bytes(writer.arena, buffer_text(&writer.text), piece_bytes);
        const Rows *rows = &model->statements.items[0].table->rows;
        assert_int_equal(rows->count * rows->arity, writer.cells.count);
        assert_int_equal(rows->width, narrowest_width(&writer));
        assert_rows(&writer, rows);
        arena_destroy(writer.arena);
    }
}

TEST(a_fault_deep_in_the_rows_gets_its_exact_line) {
    static const char *const faults[][2] = {{"(1,,2)", "1 x|"}, {"1)", "1-2|"},     {"(1*)", "1*2x|"},
                                            {"((1)", "(1)|"},   {"&bad;", "&bad;"}, {"<<", "<<"}};
    for (uint64_t seed = 0; seed < 120; seed++) {
        Writer writer = writer_for(arena_child(arena), seed);
        writer.untidiness = 30;
        open_table(&writer);
        put_rows(&writer, 1 + random_below(&writer.random, 100));
        uint64_t line = 1 + count_newlines(writer.text.items, writer.text.items + writer.text.count);
        put(&writer, faults[seed / 2 % COUNT_OF(faults)][writer.bars]);
        put_rows(&writer, 20);
        close_table(&writer);
        Error error =
            error_of_bytes(arena, buffer_text(&writer.text), 1 + random_below(&writer.random, 2000));
        assert_int_equal(error.status, STATUS_BAD_INPUT);
        assert_int_equal(error.line, line);
        arena_destroy(writer.arena);
    }
}

static Rows scan_blocks(const Writer *writer, Isa isa, size_t *taken) {
    RowsBuilder builder = rows_begin(writer->arena, writer->arity);
    rows_reserve(&builder, 1, writer->range > 100 ? 2 : 1);
    const char *start = writer->text.items + ROW_BLOCKS_LOOK_BACK,
               *end = writer->text.items + writer->text.count;
    *taken =
        (size_t)(SIMD_PICK(isa, scan_row_blocks)(&builder, start, end, writer->bars) - writer->text.items);
    return builder.rows;
}

TEST(every_instruction_set_takes_plain_rows_and_stops_at_a_fault) {
    for (uint64_t seed = 0; seed < 300; seed++) {
        Writer writer = writer_for(arena_child(arena), seed);
        writer.range = MIN(writer.range, 10000);
        put(&writer, "9 9)");
        put_rows(&writer, 60);
        size_t sound_bytes = writer.text.count, taken;
        writer.arity += seed % 3 == 0;
        put(&writer, seed % 3 == 0 ? "" : seed % 3 == 1 ? "," : "00000");
        put_rows(&writer, 60);
        writer.arity -= seed % 3 == 0;
        for (Isa isa = 0; isa < ISA_COUNT; isa++) {
            if (!isa_available(isa))
                continue;
            Rows rows = scan_blocks(&writer, isa, &taken);
            assert_int_equal(rows.count, 60);
            assert_int_equal(taken, sound_bytes);
            assert_rows(&writer, &rows);
        }
        arena_destroy(writer.arena);
    }
}

TEST(a_comment_inside_a_number_does_not_part_it) {
    const Model *model = model_of_text(
        arena,
        xcsp3_text(
            arena, "<var id='a'>1<!--\n-->2</var>",
            "<extension><list>a a</list><supports>(1<!--\n-->2,1<![CDATA[2]]>)</supports></extension>"));
    assert_int_equal(domain_min(model->variables.items[0].domain), 12);
    assert_int_equal(count_checked_solutions(arena, model), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_survive_any_layout_and_any_pieces),
        cmocka_unit_test(a_fault_deep_in_the_rows_gets_its_exact_line),
        cmocka_unit_test(every_instruction_set_takes_plain_rows_and_stops_at_a_fault),
        cmocka_unit_test(a_comment_inside_a_number_does_not_part_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
