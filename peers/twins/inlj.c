/* The index nested-loop join, written plainly in C. The built-in `inlj` is timed against it.
 *
 * The shorter list is the outer. Each of its rows descends the other's B+-tree, whose nodes take 8 KB. */
#include "joinlab.h"

#include <stdlib.h>

typedef struct {
    uint32_t begin, doc, end, level, row;
} entry;

enum { PAGE = 8192, HEADER = 8, LEAF = (PAGE - HEADER) / sizeof(entry), FAN_OUT = (PAGE - HEADER) / 12, TALLEST = 4 };

typedef struct leaf {
    size_t count;
    const struct leaf *next;
    entry entries[LEAF];
} leaf;

/* The nodes of one level lie side by side, so a key's place on its level names its child. */
typedef struct {
    leaf *leaves;
    size_t height;
    uint64_t *first_keys[TALLEST];
    size_t widths[TALLEST];
    uint32_t longest;
} tree;

static uint64_t key(uint32_t doc, uint32_t position) { return (uint64_t)doc << 32 | position; }

uint32_t joinlab_interface(void) { return JOINLAB_INTERFACE; }

static void *zeroed(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (memory == NULL) {
        abort();
    }
    return memory;
}

void *joinlab_index(const joinlab_list *list, size_t *bytes) {
    tree *index = zeroed(1, sizeof(tree));
    size_t width = list->count == 0 ? 1 : (list->count + LEAF - 1) / LEAF;
    index->leaves = zeroed(width, sizeof(leaf));
    *bytes = width * sizeof(leaf);
    for (size_t row = 0; row < list->count; row++) {
        const joinlab_posting posting = list->postings[row];
        leaf *own = &index->leaves[row / LEAF];
        own->entries[own->count++] = (entry){posting.begin, posting.doc, posting.end, posting.level, (uint32_t)row};
        own->next = row / LEAF + 1 < width ? own + 1 : NULL;
        if (posting.end - posting.begin > index->longest) {
            index->longest = posting.end - posting.begin;
        }
    }
    for (size_t rows = LEAF; width > 1; rows *= FAN_OUT, width = (width + FAN_OUT - 1) / FAN_OUT) {
        uint64_t *keys = zeroed(width, sizeof(uint64_t));
        for (size_t node = 0; node < width; node++) {
            keys[node] = key(list->postings[node * rows].doc, list->postings[node * rows].begin);
        }
        index->first_keys[index->height] = keys;
        index->widths[index->height++] = width;
        *bytes += width * sizeof(uint64_t);
    }
    return index;
}

void joinlab_free_index(void *built) {
    tree *index = built;
    for (size_t level = 0; level < index->height; level++) {
        free(index->first_keys[level]);
    }
    free(index->leaves);
    free(index);
}

/* The index seek: the leaf in which `start` belongs, and the first slot there that is not before it. */
static inline const leaf *seek(const tree *index, uint64_t start, size_t *slot) {
    size_t node = 0;
    for (size_t level = index->height; level-- > 0;) {
        size_t low = node * FAN_OUT + 1;
        size_t high = (node + 1) * FAN_OUT < index->widths[level] ? (node + 1) * FAN_OUT : index->widths[level];
        while (low < high) {
            const size_t middle = low + (high - low) / 2;
            if (index->first_keys[level][middle] <= start) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        node = low - 1;
    }
    const leaf *found = &index->leaves[node];
    size_t low = 0;
    size_t high = found->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (key(found->entries[middle].doc, found->entries[middle].begin) < start) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    *slot = low;
    return found;
}

/* The index scan's next entry, or NULL after the last. */
static inline const entry *next_entry(const leaf **on, size_t *slot) {
    if (*slot == (*on)->count) {
        if ((*on)->next == NULL) {
            return NULL;
        }
        *on = (*on)->next;
        *slot = 0;
    }
    return &(*on)->entries[(*slot)++];
}

static uint64_t by_ancestor(const joinlab_input in, joinlab_output *out) {
    uint64_t compared = 0;
    for (size_t a = 0; a < in.ancestor_count; a++) {
        const joinlab_posting outer = in.ancestors[a];
        size_t slot;
        const leaf *on = seek(in.descendant_index, key(outer.doc, outer.begin) + 1, &slot);
        for (const entry *inner; (inner = next_entry(&on, &slot)) != NULL;) {
            compared++;
            if (key(inner->doc, inner->begin) > key(outer.doc, outer.end)) {
                break;
            }
            if (in.axis == JOINLAB_DESCENDANT || outer.level + 1 == inner->level) {
                joinlab_emit(out, a, inner->row);
            }
        }
    }
    return compared;
}

static uint64_t by_descendant(const joinlab_input in, joinlab_output *out) {
    const uint32_t longest = ((const tree *)in.ancestor_index)->longest;
    uint64_t compared = 0;
    for (size_t d = 0; d < in.descendant_count; d++) {
        const joinlab_posting outer = in.descendants[d];
        size_t slot;
        const leaf *on = seek(in.ancestor_index, key(outer.doc, outer.begin > longest ? outer.begin - longest : 0), &slot);
        for (const entry *inner; (inner = next_entry(&on, &slot)) != NULL;) {
            compared++;
            if (key(inner->doc, inner->begin) > key(outer.doc, outer.begin)) {
                break;
            }
            if (inner->begin < outer.begin && outer.begin <= inner->end &&
                (in.axis == JOINLAB_DESCENDANT || inner->level + 1 == outer.level)) {
                joinlab_emit(out, inner->row, d);
            }
        }
    }
    return compared;
}

int joinlab_join(const joinlab_input *in, void *built, joinlab_output *out) {
    const uint64_t compared = in->ancestor_count > in->descendant_count ? by_descendant(*in, out) : by_ancestor(*in, out);
    (void)built;
    if (in->counts != NULL) {
        in->counts->pairs_compared = compared;
    }
    return JOINLAB_DONE;
}
