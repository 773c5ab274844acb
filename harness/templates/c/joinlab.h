/* The interface between joinlab and a join in a shared library, for C and C++. */
#ifndef JOINLAB_H
#define JOINLAB_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define JOINLAB_INTERFACE 2

/* One occurrence of an element, a word or an attribute. Lists are sorted by doc, and then by begin.
 * a contains d if a.doc == d.doc, a.begin < d.begin and d.begin <= a.end.
 * It is d's parent if also a.level + 1 == d.level. */
typedef struct {
    uint32_t doc, begin, end, level;
} joinlab_posting;

enum { JOINLAB_DESCENDANT = 0, JOINLAB_CHILD = 1 };

enum { JOINLAB_ANCESTORS = 0, JOINLAB_DESCENDANTS = 1 };

/* One list, as it is handed over to be indexed. It outlives its index, and must not be changed. */
typedef struct {
    const joinlab_posting *postings;
    size_t count;
    uint32_t side; /* JOINLAB_ANCESTORS or JOINLAB_DESCENDANTS */
    /* There are document_count + 1 starts. Documents and positions count from 1, and document n has
     * document_starts[n] - document_starts[n - 1] positions. */
    const uint32_t *document_starts;
    size_t document_count;
    double parameter; /* The case's `parameter`, or NaN if it has none. */
} joinlab_list;

/* The work of one run. Assign to these, and do not add to them. */
typedef struct {
    uint64_t pairs_compared, skips;
} joinlab_counts;

/* Either list may be empty, and both may be the same. They must not be changed. */
typedef struct {
    const joinlab_posting *ancestors;
    size_t ancestor_count;
    const joinlab_posting *descendants;
    size_t descendant_count;
    uint32_t axis;
    uint32_t threads;                        /* Those that the case allows. */
    void *ancestor_index, *descendant_index; /* From joinlab_index, or else NULL. */
    const uint32_t *document_starts;         /* These three are as in joinlab_list. */
    size_t document_count;
    double parameter;
    joinlab_counts *counts; /* NULL in a timed run. */
} joinlab_input;

/* The rows, from 0, of an ancestor and a descendant. */
typedef struct {
    uint32_t ancestor, descendant;
} joinlab_pair;

/* Pairs are written at next. When that reaches end, flush gives new room. Never copy this struct,
 * and use it only on the thread that was called. */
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
int joinlab_join(const joinlab_input *input, void *built, joinlab_output *out);

/* All the others are optional. Keep no state outside what they return.
 * An index outlives each call, so a call that uses it as scratch memory must start that afresh. */

/* The index of one list, which may be NULL. It is off the clock, and timed apart. Set *bytes to its size. */
void *joinlab_index(const joinlab_list *list, size_t *bytes);
void joinlab_free_index(void *index);

/* Writes, once each and in order, the rows of the kept side that have a partner, and sets *count. There
 * is room for one more row than that list has. Without this function, the lab finds the rows from your pairs. */
int joinlab_semi_join(const joinlab_input *input, void *built, uint32_t kept, uint32_t *rows, size_t *count);

/* The most threads that you can use. Without this function it is 1, and a case with more is declined. */
uint32_t joinlab_most_threads(void);

/* What the first returns is `built`, which is otherwise NULL. It sees both lists, so each timed run
 * builds, joins and frees on the clock. The runs that check your answer use one `built` several times. */
void *joinlab_build(const joinlab_input *input);
void joinlab_free(void *built);

#ifdef __cplusplus
}
#endif

#endif
