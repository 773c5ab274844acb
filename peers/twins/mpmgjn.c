/* MPMGJN, written plainly in C. The built-in `mpmgjn` is timed against it. */
#include "joinlab.h"

static uint64_t key(uint32_t doc, uint32_t position) { return (uint64_t)doc << 32 | position; }

uint32_t joinlab_interface(void) { return JOINLAB_INTERFACE; }

int joinlab_join(const joinlab_input *input, void *built, joinlab_output *out) {
    const joinlab_input in = *input;
    const joinlab_posting *descendants = in.descendants;
    size_t mark = 0;
    uint64_t compared = 0;
    (void)built;
    for (size_t a = 0; a < in.ancestor_count; a++) {
        const joinlab_posting ancestor = in.ancestors[a];
        const uint64_t begin = key(ancestor.doc, ancestor.begin);
        while (mark < in.descendant_count && key(descendants[mark].doc, descendants[mark].begin) <= begin) {
            mark++;
        }
        if (mark == in.descendant_count) {
            break;
        }
        for (size_t d = mark; d < in.descendant_count && descendants[d].doc == ancestor.doc; d++) {
            compared++;
            if (descendants[d].begin > ancestor.end) {
                break;
            }
            if (in.axis == JOINLAB_DESCENDANT || ancestor.level + 1 == descendants[d].level) {
                joinlab_emit(out, a, d);
            }
        }
    }
    if (in.counts != NULL) {
        in.counts->pairs_compared = compared;
    }
    return JOINLAB_DONE;
}
