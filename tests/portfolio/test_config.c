#include <string.h>

#include "portfolio/config.h"
#include "tests/support/fixture.h"

TEST(a_config_is_written_as_it_parses) {
    static const char *const specs[][2] = {
        {"ct", "ct,var=dom/wdeg,val=min,restarts=none,lc=0"},
        {" strfde , lc=2, var = dom/ddeg ", "strfde,var=dom/ddeg,val=min,restarts=none,lc=2"},
        {"auto,lns=on,split=on,presolve=on,seed=18446744073709551615,restarts=luby,val=best,var=chs",
         "auto,var=chs,val=best,restarts=luby,lc=0,seed=18446744073709551615,presolve=on,split=on,lns=on"},
        {"sat,seed=3,presolve=off", "sat,seed=3"},
    };
    for (size_t i = 0; i < COUNT_OF(specs); i++)
        for (size_t form = 0; form < 2; form++) {
            Config config = config_parse(arena->job, specs[i][form]);
            assert_string_equal(config_format(arena, &config), specs[i][1]);
        }
}

typedef struct {
    Job job;
    const char *spec;
} Parsing;

static void parse(void *context) {
    Parsing *parsing = context;
    config_parse(&parsing->job, parsing->spec);
}

static void a_mistake_gets_the_valid_names(void **state) {
    (void)state;
    static const char *const mistakes[][2] = {
        {"strfd", "auto, ct, pw-ct, strfde, strfde-ori"},
        {"", "unknown propagator ''"},
        {"ct,vra=chs", "var, val, restarts, lc, seed"},
        {"ct,var=wdeg", "dom/ddeg, dom/wdeg, cacd, chs, frba, pick"},
        {"ct,var", "needs =VALUE"},
        {"ct,lc=17", "from 0 to 16"},
        {"ct,seed=-1", "takes a number"},
        {"ct,seed=18446744073709551616", "takes a number"},
        {"sat,var=chs", "sat has no key 'var'"},
    };
    for (size_t i = 0; i < COUNT_OF(mistakes); i++) {
        Parsing parsing = {.spec = mistakes[i][0]};
        assert_int_equal(job_run(&parsing.job, parse, &parsing), STATUS_BAD_OPTION);
        assert_non_null(strstr(parsing.job.error.message, mistakes[i][1]));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_config_is_written_as_it_parses),
        cmocka_unit_test(a_mistake_gets_the_valid_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
