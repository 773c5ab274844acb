/* Stack-Tree-Desc as a plugin of joinlab. Change it into your own join.
 *
 * Both lists are read once. A stack holds the ancestors that contain the current descendant. */
#include "joinlab.h"

#include <stdlib.h>

/* An ancestor on the stack. */
typedef struct {
    uint64_t end;
    uint32_t level, row;
} entry;

/* A document and a position in one number, which is in document order. */
static uint64_t key(uint32_t doc, uint32_t position) { return (uint64_t)doc << 32 | position; }

uint32_t joinlab_interface(void) { return JOINLAB_INTERFACE; }

/* This join needs no index, and only sets aside room for its stack. */
void *joinlab_build(const joinlab_input *input) {
    return malloc((input->ancestor_count + 1) * sizeof(entry));
}

void joinlab_free(void *index) { free(index); }

int joinlab_join(const joinlab_input *input, void *index, joinlab_output *out) {
    const joinlab_input in = *input;
    entry *stack = (entry *)index;
    size_t height = 0;
    size_t a = 0;
    if (stack == NULL) {
        return JOINLAB_DECLINED;
    }
    for (size_t d = 0; d < in.descendant_count; d++) {
        const joinlab_posting descendant = in.descendants[d];
        const uint64_t here = key(descendant.doc, descendant.begin);
        while (height > 0 && stack[height - 1].end < here) {
            height--;
        }
        for (; a < in.ancestor_count && key(in.ancestors[a].doc, in.ancestors[a].begin) < here; a++) {
            const entry ancestor = {key(in.ancestors[a].doc, in.ancestors[a].end), in.ancestors[a].level, (uint32_t)a};
            /* One that ends before this descendant would be popped again at once. */
            if (ancestor.end >= here) {
                stack[height++] = ancestor;
            }
        }
        if (height == 0) {
            if (a == in.ancestor_count) {
                break;
            }
        } else if (in.axis == JOINLAB_DESCENDANT) {
            for (size_t at = height; at > 0; at--) {
                joinlab_emit(out, stack[at - 1].row, d);
            }
        } else if (stack[height - 1].level + 1 == descendant.level) {
            joinlab_emit(out, stack[height - 1].row, d);
        }
    }
    return JOINLAB_DONE;
}
