/* A join of a few postings, followed by work that is bound by one thing: -DDATA, -DBRANCHES or -DINSTRUCTIONS. */
#include "joinlab.h"

#include <stdlib.h>

#ifndef STEPS
#define STEPS 8000
#endif
enum { LINE = 16 };

/* Keeps the compiler from dropping the work, or from turning a branch into arithmetic. */
#define KEEP(value) __asm__ volatile("" : "+r"(value))

uint32_t joinlab_interface(void) { return JOINLAB_INTERFACE; }

/* STEPS cache lines, linked into one random cycle, and then a random bit for each. */
void *joinlab_index(const joinlab_list *list, size_t *bytes) {
    (void)list;
    *bytes = sizeof(uint32_t) * STEPS * LINE + STEPS;
    uint32_t *links = malloc(*bytes);
    unsigned char *bits = (unsigned char *)(links + STEPS * LINE);
    for (uint32_t line = 0; links && line < STEPS; line++) {
        uint32_t other = line ? (uint32_t)rand() % line : 0;
        links[line * LINE] = line ? links[other * LINE] : 0;
        links[other * LINE] = line * LINE;
        bits[line] = (rand() >> 8) & 1;
    }
    return links;
}

void joinlab_free_index(void *index) { free(index); }

static void work(const uint32_t *links) {
    uint32_t value = 0;
    for (uint32_t step = 0; step < STEPS; step++) {
#if defined(DATA)
        value = links[value];
#elif defined(BRANCHES)
        if (((const unsigned char *)(links + STEPS * LINE))[step]) {
            value++;
            KEEP(value);
        }
#else
        (void)links;
        for (int turn = 0; turn < 4; turn++) {
            value = value * value + 1;
        }
#endif
        KEEP(value);
    }
}

int joinlab_join(const joinlab_input *in, void *built, joinlab_output *out) {
    (void)built;
    if (in->axis != JOINLAB_DESCENDANT || !in->ancestor_index) {
        return JOINLAB_DECLINED;
    }
    for (size_t a = 0; a < in->ancestor_count; a++) {
        for (size_t d = 0; d < in->descendant_count; d++) {
            joinlab_posting above = in->ancestors[a];
            joinlab_posting below = in->descendants[d];
            if (above.doc == below.doc && above.begin < below.begin && below.begin <= above.end) {
                joinlab_emit(out, a, d);
            }
        }
    }
    work(in->ancestor_index);
    return JOINLAB_DONE;
}
