/* A nested-loop join of interface 1. MISTAKE names the one thing that it gets wrong. */
#include "joinlab.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { NONE, KEEPS_ITS_PLACE, TIRES, DRIFTS, JOINS_EARLY, WRITES, CRASHES, EXITS, PRINTS, LOOPS_LATER, FAILS,
       DECLINES_LATER, CRASHES_ON_FREEING, EXITS_ON_LOADING, FINDS_NOTHING };

typedef struct {
    size_t first_ancestor, calls;
} memory;

static size_t all_calls;

uint32_t joinlab_interface(void) {
    if (MISTAKE == PRINTS) puts("chatter on loading");
    return JOINLAB_INTERFACE;
}

__attribute__((constructor)) static void on_loading(void) {
    if (MISTAKE == EXITS_ON_LOADING) exit(0);
}

__attribute__((destructor)) static void on_unloading(void) {
    if (MISTAKE == PRINTS) puts("chatter on unloading");
}

void *joinlab_build(const joinlab_input *in) {
    (void)in;
    /* This stands for the whole join. */
    if (MISTAKE == JOINS_EARLY) nanosleep(&(struct timespec){0, 5000000}, NULL);
    return calloc(1, sizeof(memory));
}

void joinlab_free(void *built) {
    /* A timed run frees its own after one call, so this is the last to be freed. */
    if (MISTAKE == CRASHES_ON_FREEING && ((memory *)built)->calls > 1) abort();
    free(built);
}

int joinlab_join(const joinlab_input *in, void *built, joinlab_output *out) {
    memory *own = built;
    own->calls++;
    all_calls++;
    if (MISTAKE == CRASHES) abort();
    if (MISTAKE == EXITS) exit(0);
    if (MISTAKE == FAILS) return 5;
    if (MISTAKE == FINDS_NOTHING) return JOINLAB_DONE;
    if (MISTAKE == DECLINES_LATER && all_calls > 12) return JOINLAB_DECLINED;
    if (MISTAKE == PRINTS && all_calls == 1) puts("chatter on joining");
    for (volatile int is_stuck = MISTAKE == LOOPS_LATER && all_calls > 12; is_stuck;) {}
    /* One call in the midst of the timed ones finds nothing. */
    if (MISTAKE == TIRES && all_calls == 14) return JOINLAB_DONE;
    for (size_t a = own->first_ancestor; a < in->ancestor_count; a++) {
        for (size_t d = 0; d < in->descendant_count; d++) {
            const joinlab_posting outer = in->ancestors[a], inner = in->descendants[d];
            if (outer.doc == inner.doc && outer.begin < inner.begin && inner.begin <= outer.end) {
                /* The right number of the wrong pairs. */
                joinlab_emit(out, a, MISTAKE == DRIFTS && all_calls > 12 ? 0 : d);
            }
        }
    }
    if (MISTAKE == KEEPS_ITS_PLACE) own->first_ancestor = in->ancestor_count;
    /* No answer depends on this field. */
    if (MISTAKE == WRITES && all_calls > 12) ((joinlab_posting *)in->descendants)->level = 77;
    return JOINLAB_DONE;
}
