//! `auto`: the default engine. It has no method of its own, and asks other engines by name.
//!
//! | Query | Goes to |
//! |---|---|
//! | A path without branches | The 1-Index or `rare-first`, whichever is estimated to be cheaper |
//! | Any other twig | `rare-first` |
//! | Any other query of `/` and `//` | `joins` |
//! | Other axes, unions, `[last()]` | `staircase` |

use crate::indexes::structure::Partition;
use crate::syntax::Twig;
use crate::workbench::{Engine, EngineEntry, Planner, Workbench};
use crate::{Plan, Query, Result};
use corpus::Key;
use joins::IndexCost;
use std::sync::Arc;

pub(super) const ENTRY: EngineEntry = EngineEntry::new("auto", |given| {
    let choice =
        |name| Ok::<_, String>(Choice { name, engine: Engine::named(name, given.algorithms)? });
    Ok(Arc::new(Auto {
        by_summary: choice("structure-index:tuned:adaptive:down")?,
        for_twigs: [choice("rare-first:tuned")?, choice("rare-first")?],
        for_slashes: [choice("joins:tuned")?, choice("joins")?],
        for_any_axis: choice("staircase")?,
    }))
})
.about("Chooses one of the others by its estimated cost");

// These costs are in nanoseconds. They were fitted on a Zen 5, to paths on the treebanks, the plays and
// 3.5 MB of auction data.

/// Testing the name of a node of the 1-Index, in a first step with `//`.
const NAME_COST: f64 = 1.0;
/// Passing such a node, in a later step with `//`.
const CLASS_COST: f64 = 10.0;
/// Going from such a node to its children, or to its chain.
const VISIT_COST: f64 = 20.0;
/// Testing the index id of a posting.
const ID_COST: f64 = 1.0;
/// Passing a posting in a join of like lists, with its share of the intermediate result.
const MERGE_COST: f64 = 1.5;
/// Looking up a posting in a long list, likewise.
const LOOKUP_COST: f64 = 12.0;

struct Choice {
    name: &'static str,
    engine: Engine,
}

/// Where there are two choices, the second builds no index, and is for a query that runs only once.
struct Auto {
    by_summary: Choice,
    for_twigs: [Choice; 2],
    for_slashes: [Choice; 2],
    for_any_axis: Choice,
}

impl Auto {
    fn needs_any_axis(&self, query: &Query) -> bool {
        self.for_slashes[0].engine.planner.accepts(query).is_err()
    }

    /// The engine for `query`, and why. It adds to `price` what it builds and the engine will not use.
    fn choose(
        &self,
        bench: &Workbench<'_>,
        query: &Query,
        price: &mut IndexCost,
    ) -> (&Choice, String) {
        let which = usize::from(bench.runs_once);
        if self.needs_any_axis(query) {
            return (&self.for_any_axis, "the query needs more than `/` and `//`".into());
        }
        let Ok(twig) = Twig::of(query) else {
            return (&self.for_slashes[which], "the query is not a twig".into());
        };
        let by_joins = &self.for_twigs[which];
        if bench.runs_once {
            return (by_joins, "for one run, no index repays its building".into());
        }
        if twig.nodes.len() == 1 {
            return (by_joins, "the query reads one list".into());
        }
        if query.steps().len() < twig.nodes.len() {
            return (by_joins, "the 1-Index cannot answer a branch without joins".into());
        }
        let [by_summary, by_lists] = costs_of_path(bench, &twig);
        let [summary, joins] = [by_summary, by_lists].map(|cost| cost / 1000.0);
        let why = format!("the 1-Index should take {summary:.1} µs, and semi-joins {joins:.1} µs");
        if by_summary < by_lists {
            return (&self.by_summary, why);
        }
        *price = *price + bench.structure_index(Partition::Paths).cost();
        (by_joins, why)
    }
}

/// What a twig without branches should take by the 1-Index, and by semi-joins.
fn costs_of_path(bench: &Workbench<'_>, path: &Twig) -> [f64; 2] {
    let length = |node: usize| bench.index().count(&path.nodes[node].term) as f64;
    let last = length(path.output);
    // On a treebank, the 1-Index is nearly as large as the data.
    let classes = bench.structure_index(Partition::Paths).classes() as f64;
    let classes_a_posting = classes / bench.index().elements().len().max(1) as f64;
    let visits = |node: usize| VISIT_COST * (classes_a_posting * length(node)).min(classes);
    let first_step = if path.nodes[0].is_child { 0.0 } else { NAME_COST * classes };
    let later_step = |(above, below): (usize, usize)| {
        if path.nodes[below].is_child { visits(above) } else { CLASS_COST * classes }
    };
    let steps = first_step + path.edges().map(later_step).sum::<f64>();
    let by_summary = steps + visits(path.output) + ID_COST * last;

    // A short last list is carried up the path, and keeps every join short.
    let of_edge = |(above, below): (usize, usize)| {
        let merge = MERGE_COST * (length(above) + length(below));
        merge.min(LOOKUP_COST * length(above).min(length(below)).min(last))
    };
    [by_summary, path.edges().map(of_edge).sum::<f64>() + ID_COST * last]
}

impl Planner for Auto {
    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        let mut price = IndexCost::NOTHING;
        let (choice, why) = self.choose(bench, query, &mut price);
        let reason = format!("by {}: {why}\n", choice.name);
        Ok(Box::new(Chosen { plan: bench.plan(&choice.engine, query)?, reason, price }))
    }

    fn delegate(&self, query: &Query) -> Option<&Engine> {
        // All the other choices are semi-joins, with the code of `joins`.
        let choice =
            if self.needs_any_axis(query) { &self.for_any_axis } else { &self.for_slashes[0] };
        Some(&choice.engine)
    }
}

/// Another engine's plan, with the reason why it was chosen.
struct Chosen<'a> {
    plan: Box<dyn Plan + 'a>,
    reason: String,
    /// Of what was built only to choose.
    price: IndexCost,
}

impl Plan for Chosen<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        self.plan.run()
    }

    fn explain(&mut self) -> Result<String> {
        Ok(self.reason.clone() + &self.plan.explain()?)
    }

    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        // Whatever it chooses, it gives the same figures. A plan without a structure index has 0 of these.
        let mut facts = self.plan.facts()?;
        for metric in ["joins_skipped", "fallbacks", "postings_scanned", "index_nodes"] {
            if facts.iter().all(|(name, _)| *name != metric) {
                facts.push((metric, 0.0));
            }
        }
        Ok(facts)
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(self.plan.index_cost()?.map(|own| own + self.price))
    }
}
