#include "search/sat/fiber.h"

#include <signal.h>
#include <ucontext.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define WITH_ADDRESS_SANITIZER
#elif __has_feature(thread_sanitizer)
#define WITH_THREAD_SANITIZER
#endif
#elif defined(__SANITIZE_ADDRESS__)
#define WITH_ADDRESS_SANITIZER
#elif defined(__SANITIZE_THREAD__)
#define WITH_THREAD_SANITIZER
#endif

#ifdef WITH_ADDRESS_SANITIZER
#include <sanitizer/common_interface_defs.h>
#elif defined(WITH_THREAD_SANITIZER)
#include <sanitizer/tsan_interface.h>
#endif

/* The deepest recursion, CaDiCaL's clause minimisation, stops at 1,000 calls. */
enum { STACK_BYTES = 1 << 20 };

typedef struct {
    ucontext_t registers;
    const void *stack;
    size_t stack_bytes;
    void *sanitizer_state;
} Side;

struct Fiber {
    Side inside, outside;
    void (*body)(void *context);
    void *context;
};

static void announce_leaving(Side *from, Side *to) {
#ifdef WITH_ADDRESS_SANITIZER
    __sanitizer_start_switch_fiber(&from->sanitizer_state, to->stack, to->stack_bytes);
#endif
    (void)from, (void)to;
}

static void announce_arrival(Side *at, Side *from) {
#ifdef WITH_ADDRESS_SANITIZER
    __sanitizer_finish_switch_fiber(at->sanitizer_state, &from->stack, &from->stack_bytes);
#endif
    (void)at, (void)from;
}

/* Not swapcontext, which makes the address sanitizer print a warning even when it is told of the switch. */
static void change_sides(Side *from, Side *to) {
    volatile bool left = false;
    getcontext(&from->registers);
    if (!left) {
        left = true;
        announce_leaving(from, to);
#ifdef WITH_THREAD_SANITIZER
        from->sanitizer_state = __tsan_get_current_fiber();
        __tsan_switch_to_fiber(to->sanitizer_state, 0);
#endif
        setcontext(&to->registers);
    }
    announce_arrival(from, to);
}

/* makecontext passes only ints. */
static void enter(unsigned high, unsigned low) {
    Fiber *fiber = (Fiber *)(uintptr_t)((uint64_t)high << 32 | low); /* NOLINT(performance-no-int-to-ptr) */
    announce_arrival(&fiber->inside, &fiber->outside);
    fiber->body(fiber->context);
}

static void capture_registers(Fiber *fiber) {
    getcontext(&fiber->inside.registers);
}

Fiber *fiber_create(Arena *arena, void (*body)(void *context), void *context) {
    Fiber *fiber = NEW(arena, Fiber, 1);
    void *stack = NEW(arena, char, STACK_BYTES);
    *fiber =
        (Fiber){.inside = {.stack = stack, .stack_bytes = STACK_BYTES}, .body = body, .context = context};
    capture_registers(fiber);
    fiber->inside.registers.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_BYTES};
    uint64_t address = (uintptr_t)fiber;
    makecontext(&fiber->inside.registers, (void (*)(void))enter, 2, (unsigned)(address >> 32),
                (unsigned)address);
#ifdef WITH_THREAD_SANITIZER
    fiber->inside.sanitizer_state = __tsan_create_fiber(0);
    arena_defer(arena, __tsan_destroy_fiber, fiber->inside.sanitizer_state);
#endif
    return fiber;
}

void fiber_resume(Fiber *fiber) {
    /* A context carries a signal mask, and the fiber should leave the thread's as it finds it. */
    pthread_sigmask(SIG_SETMASK, NULL, &fiber->inside.registers.uc_sigmask);
    change_sides(&fiber->outside, &fiber->inside);
}

void fiber_pause(Fiber *fiber) {
    change_sides(&fiber->inside, &fiber->outside);
}
