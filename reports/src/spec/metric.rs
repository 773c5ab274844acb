//! The catalogue of metrics. Records, formulas, `compare`, figures and docs/metrics.md all take a
//! metric's name, label, unit and direction from here.

use std::{fmt, str::FromStr};

/// What a [`Metric`] is measured in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    /// A time.
    Nanoseconds,
    /// A size.
    Bytes,
    /// Pages of a buffer pool.
    Pages,
    /// Pairs of postings.
    Pairs,
    /// What the CPU's counters, or their simulation, count.
    Events,
    /// Any other number of things.
    Count,
    /// A share, from 0 to 100.
    Percent,
    /// One figure over another.
    Ratio,
    /// A bare number.
    None,
}

impl Unit {
    /// The unit as `results.csv` has it.
    pub fn name(self) -> &'static str {
        match self {
            Unit::Nanoseconds => "ns",
            Unit::Bytes => "bytes",
            Unit::Pages => "pages",
            Unit::Pairs => "pairs",
            Unit::Events => "events",
            Unit::Count => "count",
            Unit::Percent => "percent",
            Unit::Ratio => "ratio",
            Unit::None => "",
        }
    }
}

#[derive(PartialEq)]
enum Direction {
    /// More is worse.
    Cost,
    Neutral,
}

struct Declaration {
    name: &'static str,
    label: &'static str,
    unit: Unit,
    direction: Direction,
    meaning: &'static str,
}

/// Turns each line of the catalogue into a variant of [`Metric`] and its [`Declaration`].
macro_rules! catalogue {
    ($(#[doc = $meaning:literal] $metric:ident: $name:literal, $label:literal, $unit:ident, $direction:ident;)*) => {
        /// Something that a run records.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Metric {
            $(#[doc = $meaning] $metric,)*
        }

        impl Metric {
            /// Every metric, in the order of the manual.
            pub const ALL: &[Metric] = &[$(Metric::$metric),*];
        }

        const DECLARATIONS: &[Declaration] = &[$(Declaration {
            name: $name,
            label: $label,
            unit: Unit::$unit,
            direction: Direction::$direction,
            meaning: $meaning,
        }),*];
    };
}

// The meaning; then the name in files and formulas, the label in figures, the unit, the direction.
catalogue! {
    /// The median time of one run.
    Time: "time", "time", Nanoseconds, Cost;
    /// The part of that time which was spent on the CPU.
    CpuShare: "cpu_share", "CPU share", Percent, Neutral;
    /// The part of a case's timed stretches in which the CPU did other work. Above 10%, its times are marked.
    BusyShare: "busy_share", "busy share", Percent, Neutral;
    /// The pairs, nodes or documents in the answer.
    Results: "results", "results", Count, Neutral;
    /// The time to build the rival's index, taken once. It is no part of `time`.
    BuildTime: "build_time", "build time", Nanoseconds, Cost;
    /// The size of that index, with its copy of the postings. 0 for a rival that needs none.
    IndexBytes: "index_bytes", "index bytes", Bytes, Cost;

    /// The length of a join's ancestor list.
    Ancestors: "ancestors", "ancestors", Count, Neutral;
    /// The length of its descendant list.
    Descendants: "descendants", "descendants", Count, Neutral;
    /// The share of the ancestors that the config asks to join.
    AncestorsAsked: "ancestors_asked", "ancestors asked", Percent, Neutral;
    /// The share of the descendants that the config asks to join.
    DescendantsAsked: "descendants_asked", "descendants asked", Percent, Neutral;
    /// The share of the ancestors that do join.
    AncestorsJoining: "ancestors_joining", "ancestors joining", Percent, Neutral;
    /// The share of the descendants that do join.
    DescendantsJoining: "descendants_joining", "descendants joining", Percent, Neutral;
    /// How often an ancestor and a descendant were tested.
    PairsCompared: "pairs_compared", "pairs compared", Pairs, Cost;
    /// The rows or keys passed before a scan, for each row of the shorter list.
    SeekLength: "seek_length", "seek length", Count, Neutral;
    /// The rows read in scans, for each row of the shorter list.
    ScanLength: "scan_length", "scan length", Count, Neutral;
    /// The jumps ahead in a list.
    Skips: "skips", "skips", Count, Neutral;
    /// The postings that producers sent to a pipelined join, or that a join parsed from records.
    PostingsReceived: "postings_received", "postings received", Count, Cost;
    /// The share of sibling pointers that B+psp stores.
    PointersKept: "pointers_kept", "pointers kept", Percent, Neutral;

    /// The pages that one run reads into an empty pool.
    PageReads: "page_reads", "page reads", Pages, Cost;
    /// The reads of the page after the last one read.
    SequentialReads: "sequential_reads", "sequential reads", Pages, Neutral;
    /// All other reads.
    RandomReads: "random_reads", "random reads", Pages, Neutral;
    /// The requests for a page, found in the pool or not.
    PageAccesses: "page_accesses", "page accesses", Pages, Cost;
    /// The pages written back.
    PageWrites: "page_writes", "page writes", Pages, Cost;

    /// The insertions and deletions made.
    Updates: "updates", "updates", Count, Neutral;
    /// The levels of the ancestors' B+-tree: `h` in Chien et al.'s Theorem 1.
    TreeHeight: "tree_height", "tree height", Count, Neutral;
    /// The most children of an element in the containment forest: `s`.
    ForestSpan: "forest_span", "forest span", Count, Neutral;
    /// The most ancestors of an element there: `d`.
    ForestDepth: "forest_depth", "forest depth", Count, Neutral;

    /// The structural joins that a plan made.
    Joins: "joins", "joins", Count, Neutral;
    /// The joins that a structure index made needless.
    JoinsSkipped: "joins_skipped", "joins skipped", Count, Neutral;
    /// The paths that the structure index did not cover.
    Fallbacks: "fallbacks", "fallbacks", Count, Neutral;
    /// The postings that were looked at to find those with the wanted index ids.
    PostingsScanned: "postings_scanned", "postings scanned", Count, Cost;
    /// The tuples or nodes that a plan's joins gave; or a holistic join's path solutions; or what `tj-strict` stored.
    IntermediateResults: "intermediate_results", "intermediate results", Count, Cost;
    /// Those of a holistic join that are in no match of the twig.
    UselessResults: "useless_results", "useless results", Count, Cost;
    /// The postings of the lists of all a twig's nodes.
    InputPostings: "input_postings", "input postings", Count, Neutral;
    /// The postings that a holistic join kept.
    NodesStored: "nodes_stored", "nodes stored", Count, Cost;
    /// The context nodes of all the staircase joins of a query, before pruning.
    ContextNodes: "context_nodes", "context nodes", Count, Neutral;
    /// The postings that a staircase or holistic join read, apart from its seeks.
    NodesTouched: "nodes_touched", "nodes touched", Count, Cost;
    /// The keys that the seeks of a staircase join compared.
    SeekProbes: "seek_probes", "seek probes", Count, Cost;
    /// The nodes of the structure index.
    IndexNodes: "index_nodes", "index nodes", Count, Neutral;
    /// The sorted and random accesses of a top-k method.
    DocumentsAccessed: "documents_accessed", "documents accessed", Count, Cost;
    /// The cost model's figure for a mixed-mode plan.
    EstimatedCost: "estimated_cost", "estimated cost", None, Neutral;
    /// 1 if the optimiser picks this plan, else 0.
    IsChosen: "is_chosen", "is chosen", None, Neutral;
    /// The random paths on which regret was measured.
    Queries: "queries", "queries", Count, Neutral;
    /// The chosen plan's time over the best plan's, in the median of those paths.
    RegretMedian: "regret_median", "median regret", Ratio, Cost;
    /// The regret that nine paths in ten stay under.
    RegretP90: "regret_p90", "90th percentile", Ratio, Cost;
    /// The largest regret.
    RegretWorst: "regret_worst", "worst regret", Ratio, Cost;

    /// The documents of a collection.
    Documents: "documents", "documents", Count, Neutral;
    /// Its elements.
    Elements: "elements", "elements", Count, Neutral;
    /// Its element names.
    DistinctElements: "distinct_elements", "distinct elements", Count, Neutral;
    /// Its words.
    Words: "words", "words", Count, Neutral;
    /// Its different words.
    DistinctWords: "distinct_words", "distinct words", Count, Neutral;
    /// Its deepest nesting.
    MaxDepth: "max_depth", "greatest depth", Count, Neutral;
    /// The size of its XML, or on disk of all that an engine stores for it.
    Bytes: "bytes", "bytes", Bytes, Cost;
    /// The part of that which is the relation ELEMENTS.
    ElementsBytes: "elements_bytes", "ELEMENTS bytes", Bytes, Neutral;
    /// The part which is TEXTS.
    TextsBytes: "texts_bytes", "TEXTS bytes", Bytes, Neutral;
    /// The part which is Path.
    PathBytes: "path_bytes", "Path bytes", Bytes, Neutral;
    /// The part which is PathIndex.
    PathIndexBytes: "pathindex_bytes", "PathIndex bytes", Bytes, Neutral;
    /// The part which is Term.
    TermBytes: "term_bytes", "Term bytes", Bytes, Neutral;
    /// The part which is TermIndex.
    TermIndexBytes: "termindex_bytes", "TermIndex bytes", Bytes, Neutral;

    /// Fetches from the first-level instruction cache. Simulation counts instructions.
    L1iAccesses: "l1i_accesses", "L1-I accesses", Events, Cost;
    /// The fetches that missed it.
    L1iMisses: "l1i_misses", "L1-I misses", Events, Cost;
    /// Reads and writes of the first-level data cache.
    L1dAccesses: "l1d_accesses", "L1-D accesses", Events, Cost;
    /// The reads and writes that missed it.
    L1dMisses: "l1d_misses", "L1-D misses", Events, Cost;
    /// Requests to the second-level cache.
    L2Accesses: "l2_accesses", "L2 accesses", Events, Cost;
    /// The requests that missed it.
    L2Misses: "l2_misses", "L2 misses", Events, Cost;
    /// The requests to L2 for instructions.
    L2iAccesses: "l2i_accesses", "L2 code accesses", Events, Cost;
    /// Those that missed.
    L2iMisses: "l2i_misses", "L2 code misses", Events, Cost;
    /// The requests to L2 for data.
    L2dAccesses: "l2d_accesses", "L2 data accesses", Events, Cost;
    /// Those that missed.
    L2dMisses: "l2d_misses", "L2 data misses", Events, Cost;
    /// The instructions executed.
    Instructions: "instructions", "instructions", Events, Cost;
    /// The mispredicted branches.
    BranchMisses: "branch_misses", "branch misses", Events, Cost;
    /// The core's clock cycles. Hardware only.
    Cycles: "cycles", "cycles", Events, Cost;
    /// The reads that missed the last cache and went to memory.
    LlcMisses: "llc_misses", "last-level misses", Events, Cost;
    /// The reads that missed the data TLB.
    DtlbMisses: "dtlb_misses", "data TLB misses", Events, Cost;
    /// The L1-I misses that a cache of any size would have. With `--classify`, as are the next five.
    L1iCompulsoryMisses: "l1i_compulsory_misses", "compulsory L1-I misses", Events, Cost;
    /// The further ones that a fully associative cache of the same size would have.
    L1iCapacityMisses: "l1i_capacity_misses", "L1-I capacity misses", Events, Cost;
    /// The rest, which arise because lines compete for a set.
    L1iConflictMisses: "l1i_conflict_misses", "L1-I conflict misses", Events, Cost;
    /// The L1-D misses that a cache of any size would have.
    L1dCompulsoryMisses: "l1d_compulsory_misses", "compulsory L1-D misses", Events, Cost;
    /// The further ones that a fully associative cache of the same size would have.
    L1dCapacityMisses: "l1d_capacity_misses", "L1-D capacity misses", Events, Cost;
    /// The rest, which arise because lines compete for a set.
    L1dConflictMisses: "l1d_conflict_misses", "L1-D conflict misses", Events, Cost;

    /// The number that the case gives to added joins.
    Parameter: "parameter", "parameter", None, Neutral;
    /// A number that the config gives, to draw by.
    X: "x", "x", None, Neutral;
    /// Another such number.
    Y: "y", "y", None, Neutral;
}

impl Metric {
    /// The misses of each first-level cache, with their compulsory, capacity and conflict parts.
    pub const MISSES_BY_CAUSE: [(Metric, [Metric; 3]); 2] = [
        (
            Metric::L1iMisses,
            [Metric::L1iCompulsoryMisses, Metric::L1iCapacityMisses, Metric::L1iConflictMisses],
        ),
        (
            Metric::L1dMisses,
            [Metric::L1dCompulsoryMisses, Metric::L1dCapacityMisses, Metric::L1dConflictMisses],
        ),
    ];

    const fn declaration(self) -> &'static Declaration {
        &DECLARATIONS[self as usize]
    }

    /// Its name in result files, formulas and column headings.
    pub const fn name(self) -> &'static str {
        self.declaration().name
    }

    /// Its name in figures.
    pub fn label(self) -> &'static str {
        self.declaration().label
    }

    /// What it is measured in.
    pub fn unit(self) -> Unit {
        self.declaration().unit
    }

    /// Whether more of it is worse, so that its growth can be a regression.
    pub fn is_cost(self) -> bool {
        self.declaration().direction == Direction::Cost
    }

    /// What it means, in a sentence or two.
    pub fn meaning(self) -> &'static str {
        self.declaration().meaning.trim_start()
    }
}

impl FromStr for Metric {
    type Err = String;

    fn from_str(name: &str) -> Result<Metric, String> {
        let all = || Metric::ALL.iter().copied();
        match all().find(|metric| metric.name() == name) {
            Some(metric) => Ok(metric),
            None => Err(corpus::unknown("metric", name, all().map(Metric::name))),
        }
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
