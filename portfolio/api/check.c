#include "portfolio/api/solver.h"

#include <stdio.h>

#include "core/read/solution.h"

typedef struct {
    const char *path;
    Verdict verdict;
} Check;

static void check_file(regatta_solver *solver, void *context) {
    Check *check = context;
    if (!check->path)
        job_fail(&solver->job, STATUS_BAD_INPUT, 0, "the path is NULL");
    solver->outcome = arena_child(solver->arena);
    check->verdict = check_solution_file(solver->outcome, solver_model(solver), check->path);
}

regatta_status regatta_check(regatta_solver *solver, const char *solution_path) {
    solver_clear_outcome(solver);
    Check check = {.path = solution_path};
    regatta_status status = solver_call_timed(solver, solver_shown_path(solution_path), check_file, &check);
    if (status != REGATTA_OK)
        return status;
    if (!check.verdict.valid) {
        Error error = {.status = STATUS_BAD_INPUT, .line = check.verdict.line};
        snprintf(error.message, sizeof error.message, "the solution is wrong: %s", check.verdict.reason);
        return solver_report(solver, solver->path, &error);
    }
    solver->result.has_objective = solver->model->goal.kind != GOAL_NONE;
    solver->result.objective = solver->result.has_objective ? check.verdict.objective : 0;
    return REGATTA_OK;
}
