//! Every metric by name, with its unit. docs/formats.md says what each means.

use crate::counters::COUNTER_METRICS;

const BY_UNIT: [(&str, &[&str]); 8] = [
    ("ns", &["time"]),
    ("pages", &["page_reads", "sequential_reads", "random_reads", "page_accesses", "page_writes"]),
    ("pairs", &["pairs_compared"]),
    (
        "bytes",
        &[
            "bytes",
            "elements_bytes",
            "texts_bytes",
            "path_bytes",
            "pathindex_bytes",
            "term_bytes",
            "termindex_bytes",
        ],
    ),
    (
        "percent",
        &[
            "cpu_share",
            "ancestors_joining",
            "descendants_joining",
            "ancestors_asked",
            "descendants_asked",
            "pointers_kept",
        ],
    ),
    ("ratio", &["regret_median", "regret_p90", "regret_worst"]),
    ("", &["x", "y", "estimated_cost", "is_chosen"]),
    (
        "count",
        &[
            "results",
            "ancestors",
            "descendants",
            "seek_length",
            "scan_length",
            "skips",
            "postings_received",
            "documents_accessed",
            "joins",
            "joins_skipped",
            "fallbacks",
            "index_nodes",
            "updates",
            "tree_height",
            "forest_span",
            "forest_depth",
            "queries",
            "documents",
            "elements",
            "distinct_elements",
            "words",
            "distinct_words",
            "max_depth",
        ],
    ),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    BY_UNIT.iter().flat_map(|(_, names)| *names).copied().chain(COUNTER_METRICS)
}

pub fn unit(metric: &str) -> &'static str {
    BY_UNIT.iter().find(|(_, names)| names.contains(&metric)).map_or("events", |(unit, _)| unit)
}
