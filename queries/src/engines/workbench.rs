//! What the engines build from a collection, each part on first use and only once.
//!
//! Each part derives its own path summary, so that its build time is the whole of its price.

use super::btrees::{FourTreePlan, FourTrees, TwoTrees, file_bytes};
use super::cache::{Built, Cache};
use super::mixed::{self, Costing, PageFill, Shape, Store};
use super::navigate::Navigate;
use super::registry::Kind;
use super::sets::{DEEP, Joiner, MemoryLists, Scan, SetPlan};
use super::sql::{self, Database, Layout, SqlPlan};
use super::staircase::{Method, Staircase};
use super::twigs::{BinaryPlan, HolisticPlan};
use crate::error::decline;
use crate::indexes::relevance::RelevanceList;
use crate::indexes::structure::{Partition, StructureIndex};
use crate::indexes::summary::Summary;
use crate::syntax::Twig;
use crate::{Engine, Error, Plan, Query, Result};
use corpus::{Index, Term};
use joins::storage::PoolSettings;
use joins::{Algorithm, IndexCost, Settings};
use std::{rc::Rc, time::Duration};

/// How engines store a collection, and how long they may take.
#[derive(Debug, Clone)]
pub struct Options {
    /// The pool of the paged engines, and the folder for all scratch files.
    pub pool: PoolSettings,
    /// When a SQL query, or one that takes other axes node by node, is cancelled.
    pub budget: Duration,
}

impl Default for Options {
    /// Halverson et al.'s pool of 64 MB.
    fn default() -> Options {
        Options {
            pool: PoolSettings { frames: 8192, ..PoolSettings::default() },
            budget: Duration::from_secs(60),
        }
    }
}

/// A collection, ready for any engine.
pub struct Workbench<'a> {
    index: &'a Index,
    database: Option<&'a Database>,
    options: Options,
    page_fill: PageFill,
    lists: Cache<Option<Partition>, MemoryLists<'a>>,
    two_trees: Cache<(), TwoTrees<'a>>,
    four_trees: Cache<(), FourTrees<'a>>,
    stores: Cache<bool, Store<'a>>,
    relevance_lists: Cache<Term, RelevanceList>,
}

impl<'a> Workbench<'a> {
    /// Builds nothing yet. Without a `database`, the SQL engines decline.
    pub fn new(
        index: &'a Index,
        database: Option<&'a Database>,
        options: Options,
    ) -> Workbench<'a> {
        Workbench {
            index,
            database,
            options,
            page_fill: PageFill::default(),
            lists: Cache::default(),
            two_trees: Cache::default(),
            four_trees: Cache::default(),
            stores: Cache::default(),
            relevance_lists: Cache::default(),
        }
    }

    /// Has the mixed-mode engines put at most this many `postings` on a page of the Index Manager,
    /// and `elements` on a leaf of the Data Manager: Halverson et al.'s PBP and EBP. By default,
    /// pages are full.
    pub fn with_page_fill(self, postings: Option<usize>, elements: Option<usize>) -> Workbench<'a> {
        Workbench { page_fill: PageFill { postings, elements }, ..self }
    }

    /// The collection.
    pub fn index(&self) -> &'a Index {
        self.index
    }

    fn lists(&self, partition: Option<Partition>) -> Built<MemoryLists<'a>> {
        let structure = |by: Partition| StructureIndex::new(&Summary::new(self.index), by);
        self.lists.get(partition, || MemoryLists::new(self.index, partition.map(structure)))
    }

    pub(crate) fn with_one_index<T: Default>(&self, work: impl FnOnce(&StructureIndex) -> T) -> T {
        let lists = self.lists(Some(Partition::Paths)).value;
        lists.structure.as_ref().map(work).unwrap_or_default()
    }

    pub(crate) fn relevance_list(&self, term: &Term) -> Rc<RelevanceList> {
        let build = || {
            let ids = self.with_one_index(|structure| structure.ids(self.index, term));
            RelevanceList::new(&self.index.postings(term), &ids)
        };
        self.relevance_lists.get(term.clone(), build).value
    }

    fn two_trees(&self) -> Result<Built<TwoTrees<'a>>> {
        self.two_trees.try_get((), || TwoTrees::new(self.index, &self.options.pool))
    }

    fn four_trees(&self) -> Result<Built<FourTrees<'a>>> {
        let build = || FourTrees::new(self.index, &Summary::new(self.index), &self.options.pool);
        self.four_trees.try_get((), build)
    }

    fn store(&self, query: &Query, ends: bool) -> Result<Built<Store<'a>>> {
        mixed::require_element_path(query)?;
        let build = || {
            Store::new(
                self.index,
                Summary::new(self.index),
                &self.options.pool,
                self.page_fill,
                ends,
            )
        };
        self.stores.try_get(ends, build)
    }

    fn loaded(&self, layout: Layout) -> Result<&'a Database> {
        let Some(database) = self.database else { return decline("queries without a database") };
        database.load(self.index, layout).map(|()| database)
    }

    fn joiner(&self, algorithm: &Algorithm) -> Joiner {
        let settings = Settings { pool: self.options.pool.clone(), threads: 1 };
        Joiner::new(algorithm.clone(), settings, self.index.document_starts())
    }

    /// An engine's own join lists its pairs, so on deep nests Stack-Tree takes its place.
    fn unless_deep(&self, algorithm: &Algorithm) -> Algorithm {
        let is_deep = self.index.max_depth() > DEEP;
        let instead = is_deep.then(|| joins::find(&joins::registry(), "stack-tree").cloned());
        instead.and_then(Result::ok).unwrap_or_else(|| algorithm.clone())
    }

    fn staircase(&self, query: &Query, method: Method) -> Box<dyn Plan + 'a> {
        Box::new(Staircase::new(self.index, query, method, self.options.budget))
    }

    fn sets(
        &self,
        query: &Query,
        algorithm: &Algorithm,
        upwards: bool,
        structure: Option<(Partition, Scan)>,
    ) -> SetPlan<'a> {
        let Built { value: lists, time } = self.lists(structure.map(|(partition, _)| partition));
        SetPlan {
            index: self.index,
            query: query.clone(),
            joiner: self.joiner(algorithm),
            indexed: structure.map(|(_, scan)| (lists.clone(), scan)),
            cost: match &lists.structure {
                Some(structure) => IndexCost::new(time, structure.bytes()),
                None => IndexCost::NOTHING,
            },
            lists,
            upwards,
        }
    }

    /// Prepares `query` for `engine`, or declines it, naming the form that the engine lacks.
    pub fn plan(&self, engine: &Engine, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        if !matches!(
            engine.kind,
            Kind::Navigate { .. } | Kind::Staircase(_) | Kind::Auto(_) | Kind::Added(_)
        ) {
            query.require_slashes()?;
            if !matches!(engine.kind, Kind::Sets { .. }) {
                query.require_only_lists()?;
            }
        }
        if query.compares_strings() {
            self.index.string_values().map_err(|error| Error::Declined(error.to_string()))?;
        }
        Ok(match &engine.kind {
            Kind::Navigate { from_list } => {
                Box::new(Navigate::new(self.index, query.clone(), *from_list, self.options.budget))
            }
            Kind::Added(prepare) => prepare(self.index, query)?,
            Kind::Staircase(method) => self.staircase(query, *method),
            Kind::Auto(_) if query.require_slashes().is_err() => {
                self.staircase(query, Method::Skipping)
            }
            Kind::Auto(algorithm) => {
                let structure = Some((Partition::Paths, Scan::Adaptive));
                Box::new(self.sets(query, algorithm, false, structure))
            }
            Kind::Holistic(join) => {
                let twig = Twig::of(query)?;
                Box::new(HolisticPlan { twig, lists: self.lists(None).value, join: *join })
            }
            Kind::Binary { algorithm, as_written } => {
                let twig = Twig::of(query)?;
                let lists = self.lists(None).value;
                Box::new(BinaryPlan::new(twig, lists, self.joiner(algorithm), *as_written)?)
            }
            Kind::Sets { algorithm, upwards, structure } => {
                Box::new(self.sets(query, algorithm, *upwards, *structure))
            }
            Kind::Sql(layout, tuning) => {
                let sql = sql::translate(query, self.index, *layout, *tuning)?;
                let database = self.loaded(*layout)?;
                let sql = database.tuned(sql, *tuning, self.options.budget)?;
                let statement = database.prepare(&sql, self.options.budget)?;
                Box::new(SqlPlan { database, layout: *layout, statement, sql })
            }
            Kind::TwoTrees(algorithm) => {
                if query.terms().iter().any(|term| matches!(term, Term::Attribute(_))) {
                    return decline("attributes");
                }
                let Built { value: lists, time } = self.two_trees()?;
                let cost = IndexCost::new(time, file_bytes(&lists.pool));
                Box::new(SetPlan {
                    lists,
                    cost,
                    ..self.sets(query, &self.unless_deep(algorithm), false, None)
                })
            }
            Kind::FourTrees => {
                crate::syntax::linear::ending(query)?;
                let Built { value: trees, time } = self.four_trees()?;
                Box::new(FourTreePlan { trees, build_time: time, query: query.clone() })
            }
            Kind::Mixed { otherwise: Some(algorithm), .. }
                if !mixed::is_element_path(query) || self.index.max_depth() > DEEP =>
            {
                Box::new(self.sets(query, &self.unless_deep(algorithm), false, None))
            }
            Kind::Mixed { shape, ends, .. } => {
                let Built { value: store, time } = self.store(query, *ends)?;
                Box::new(store.plan(query, *shape)?.built_in(time))
            }
        })
    }

    /// Every plan that the mixed-mode optimiser weighs, costed with the paper's constants or with
    /// `calibrated` ones. Their number grows by about 2.6 times a step.
    pub fn mixed_plans(&self, query: &Query, calibrated: bool) -> Result<Vec<Box<dyn Plan + 'a>>> {
        self.plans_costed(query, if calibrated { Costing::Calibrated } else { Costing::Paper })
    }

    /// As [`Workbench::mixed_plans`], costed as `optimiser` does, which is a form of `mixed`.
    pub fn plans_weighed_by(
        &self,
        optimiser: &Engine,
        query: &Query,
    ) -> Result<Vec<Box<dyn Plan + 'a>>> {
        match optimiser.kind {
            Kind::Mixed { shape: Shape::Optimised(costing), .. } => {
                self.plans_costed(query, costing)
            }
            _ => decline("for the plans that it weighs"),
        }
    }

    fn plans_costed(&self, query: &Query, costing: Costing) -> Result<Vec<Box<dyn Plan + 'a>>> {
        let plans = self.store(query, false)?.value.all_plans(query, costing)?;
        Ok(plans.into_iter().map(|plan| Box::new(plan) as Box<dyn Plan>).collect())
    }

    /// The bytes on disk of each part of what `engine` stores.
    pub fn sizes(&self, engine: &Engine) -> Result<Vec<(&'static str, u64)>> {
        match &engine.kind {
            Kind::Sql(layout, _) => self.loaded(*layout)?.sizes(*layout),
            Kind::TwoTrees(_) => Ok(vec![("trees", file_bytes(&self.two_trees()?.value.pool))]),
            Kind::FourTrees => Ok(vec![("trees", file_bytes(&self.four_trees()?.value.pool))]),
            _ => decline("for its size on disk"),
        }
    }
}
