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
static uint64_t begin_of(const joinlab_posting *posting) { return key(posting->doc, posting->begin); }
static uint64_t end_of(const joinlab_posting *posting) { return key(posting->doc, posting->end); }

uint32_t joinlab_interface(void) { return JOINLAB_INTERFACE; }

/* Build your index here: this sees one list, and so is off the clock. Stack-Tree needs none, and only
 * sets aside room for its stack, which holds at most one ancestor of each level. */
void *joinlab_index(const joinlab_list *list, size_t *bytes) {
    if (list->side != JOINLAB_ANCESTORS) {
        return NULL;
    }
    size_t deepest = 0;
    for (size_t row = 0; row < list->count; row++) {
        deepest = list->postings[row].level > deepest ? list->postings[row].level : deepest;
    }
    *bytes = (deepest + 1) * sizeof(entry);
    return malloc(*bytes);
}

void joinlab_free_index(void *index) { free(index); }

/* Brings the stack up to the descendant at `here`, and returns its new height. */
static inline size_t update(const joinlab_input *in, entry *stack, size_t height, size_t *a, uint64_t here,
                            uint64_t *compared) {
    while (height > 0 && stack[height - 1].end < here) {
        height--;
    }
    for (; *a < in->ancestor_count && begin_of(&in->ancestors[*a]) < here; ++*a) {
        const entry ancestor = {end_of(&in->ancestors[*a]), in->ancestors[*a].level, (uint32_t)*a};
        ++*compared;
        /* One that ends before this descendant would be popped again at once. */
        if (ancestor.end >= here) {
            stack[height++] = ancestor;
        }
    }
    *compared += height > 0;
    return height;
}

static int done(const joinlab_input *in, uint64_t compared) {
    if (in->counts != NULL) {
        in->counts->pairs_compared = compared;
    }
    return JOINLAB_DONE;
}

int joinlab_join(const joinlab_input *input, void *built, joinlab_output *out) {
    /* With a copy, the compiler knows that writing a pair changes none of it. */
    const joinlab_input in = *input;
    entry *stack = (entry *)in.ancestor_index;
    size_t height = 0;
    size_t a = 0;
    uint64_t compared = 0;
    (void)built;
    if (stack == NULL) {
        return JOINLAB_DECLINED;
    }
    for (size_t d = 0; d < in.descendant_count && (height > 0 || a < in.ancestor_count); d++) {
        height = update(&in, stack, height, &a, begin_of(&in.descendants[d]), &compared);
        if (in.axis == JOINLAB_DESCENDANT) {
            for (size_t at = height; at > 0; at--) {
                joinlab_emit(out, stack[at - 1].row, d);
            }
        } else if (height > 0 && stack[height - 1].level + 1 == in.descendants[d].level) {
            joinlab_emit(out, stack[height - 1].row, d);
        }
    }
    return done(&in, compared);
}

/* The rest is the semi-join, which you may delete. */

/* An ancestor has a descendant if it contains the first that begins after it. */
static size_t with_a_descendant(const joinlab_input *in, uint32_t *rows, uint64_t *compared) {
    size_t count = 0;
    size_t d = 0;
    for (size_t a = 0; a < in->ancestor_count; a++) {
        while (d < in->descendant_count && begin_of(&in->descendants[d]) <= begin_of(&in->ancestors[a])) {
            d++;
        }
        if (d == in->descendant_count) {
            break;
        }
        ++*compared;
        rows[count] = (uint32_t)a;
        count += begin_of(&in->descendants[d]) <= end_of(&in->ancestors[a]);
    }
    return count;
}

/* A descendant has an ancestor if one of those that begin before it reaches that far. */
static size_t with_an_ancestor(const joinlab_input *in, uint32_t *rows, uint64_t *compared) {
    size_t count = 0;
    size_t a = 0;
    uint64_t reach = 0;
    for (size_t d = 0; d < in->descendant_count; d++) {
        const uint64_t here = begin_of(&in->descendants[d]);
        for (; reach < here && a < in->ancestor_count && begin_of(&in->ancestors[a]) < here; a++) {
            reach = end_of(&in->ancestors[a]);
        }
        ++*compared;
        rows[count] = (uint32_t)d;
        count += here <= reach;
    }
    return count;
}

/* On the child axis, only the top of the stack can be a descendant's partner. */
static size_t with_a_parent_or_child(const joinlab_input *in, uint32_t kept, uint32_t *rows, uint64_t *compared) {
    entry *stack = (entry *)in->ancestor_index;
    size_t height = 0;
    size_t a = 0;
    size_t count = 0;
    /* An outer ancestor may find its child after an inner one has, so rows first holds a mark for each. */
    const size_t marks = kept == JOINLAB_ANCESTORS ? in->ancestor_count : 0;
    for (size_t row = 0; row < marks; row++) {
        rows[row] = 0;
    }
    for (size_t d = 0; d < in->descendant_count && (height > 0 || a < in->ancestor_count); d++) {
        height = update(in, stack, height, &a, begin_of(&in->descendants[d]), compared);
        if (height == 0 || stack[height - 1].level + 1 != in->descendants[d].level) {
            continue;
        }
        if (kept == JOINLAB_ANCESTORS) {
            rows[stack[height - 1].row] = 1;
        } else {
            rows[count++] = (uint32_t)d;
        }
    }
    for (size_t row = 0; row < marks; row++) {
        const uint32_t is_marked = rows[row];
        rows[count] = (uint32_t)row;
        count += is_marked;
    }
    return count;
}

int joinlab_semi_join(const joinlab_input *input, void *built, uint32_t kept, uint32_t *rows, size_t *count) {
    const joinlab_input in = *input;
    uint64_t compared = 0;
    (void)built;
    if (in.ancestor_index == NULL) {
        return JOINLAB_DECLINED;
    }
    if (in.axis == JOINLAB_CHILD) {
        *count = with_a_parent_or_child(&in, kept, rows, &compared);
    } else if (kept == JOINLAB_ANCESTORS) {
        *count = with_a_descendant(&in, rows, &compared);
    } else {
        *count = with_an_ancestor(&in, rows, &compared);
    }
    return done(&in, compared);
}
