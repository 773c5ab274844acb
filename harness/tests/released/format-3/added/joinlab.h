/* The interface between joinlab and a join in a shared library, for C and C++. */
#ifndef JOINLAB_H
#define JOINLAB_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define JOINLAB_INTERFACE 1

/* One occurrence of an element, a word or an attribute. Lists are sorted by doc, and then by begin.
 * a contains d if a.doc == d.doc, a.begin < d.begin and d.begin <= a.end.
 * It is d's parent if also a.level + 1 == d.level. */
typedef struct {
    uint32_t doc, begin, end, level;
} joinlab_posting;

enum { JOINLAB_DESCENDANT = 0, JOINLAB_CHILD = 1 };

/* Either list may be empty, and both may be the same. They must not be changed. */
typedef struct {
    const joinlab_posting *ancestors;
    size_t ancestor_count;
    const joinlab_posting *descendants;
    size_t descendant_count;
    uint32_t axis;
} joinlab_input;

/* The rows, from 0, of an ancestor and a descendant. */
typedef struct {
    uint32_t ancestor, descendant;
} joinlab_pair;

/* Pairs are written at next. When that reaches end, flush gives new room. Never copy this struct. */
typedef struct joinlab_output {
    joinlab_pair *next, *end;
    void (*flush)(struct joinlab_output *);
} joinlab_output;

static inline void joinlab_emit(joinlab_output *out, size_t ancestor, size_t descendant) {
    if (out->next == out->end) {
        out->flush(out);
    }
    out->next->ancestor = (uint32_t)ancestor;
    out->next->descendant = (uint32_t)descendant;
    out->next++;
}

/* Your library defines these two. The first returns JOINLAB_INTERFACE. */
uint32_t joinlab_interface(void);

/* Emits each pair once, in any order. It is timed, and is called many times with the same input.
 * It returns one of these; any other number is a failure. No exception may leave it. */
enum { JOINLAB_DONE = 0, JOINLAB_DECLINED = 1 };
int joinlab_join(const joinlab_input *input, void *index, joinlab_output *out);

/* It may also define these two. What the first returns is the index of each joinlab_join on the same
 * input, which is otherwise NULL. Building is timed apart. Keep no state outside the index: the lab
 * may have several at once, on different threads. */
void *joinlab_build(const joinlab_input *input);
void joinlab_free(void *index);

#ifdef __cplusplus
}
#endif

#endif
