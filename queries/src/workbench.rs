//! What the engines build from a collection, each part on first use and only once.

use crate::btrees::{FourTreePlan, FourTrees, TwoTrees, file_bytes};
use crate::engine::Kind;
use crate::error::decline;
use crate::mixed::{self, Store};
use crate::navigate::Navigate;
use crate::sets::{Joiner, Lists, MemoryLists, Scan, SetPlan};
use crate::sql::{self, Database, Layout, SqlPlan};
use crate::structure::{Partition, StructureIndex};
use crate::summary::Summary;
use crate::topk::RelevanceList;
use crate::{Engine, Plan, Query, Result};
use corpus::{Index, Term};
use joins::storage::PoolSettings;
use joins::{Algorithm, Settings};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::{hash::Hash, rc::Rc, time::Duration};

/// How engines store a collection, and how long they may take.
#[derive(Debug, Clone)]
pub struct Options {
    /// The pool of the paged engines, and the folder for all scratch files.
    pub pool: PoolSettings,
    /// When a SQL query is cancelled.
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

struct Cache<K, V>(RefCell<FxHashMap<K, Rc<V>>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(RefCell::default())
    }
}

impl<K: Hash + Eq, V> Cache<K, V> {
    fn try_get<E>(&self, key: K, build: impl FnOnce() -> Result<V, E>) -> Result<Rc<V>, E> {
        if let Some(built) = self.0.borrow().get(&key) {
            return Ok(built.clone());
        }
        let built = Rc::new(build()?);
        self.0.borrow_mut().insert(key, built.clone());
        Ok(built)
    }

    fn get(&self, key: K, build: impl FnOnce() -> V) -> Rc<V> {
        let Ok(built) = self.try_get(key, || Ok::<V, std::convert::Infallible>(build()));
        built
    }
}

/// A collection, ready for any engine.
pub struct Workbench<'a> {
    index: &'a Index,
    database: Option<&'a Database>,
    options: Options,
    summary: OnceCell<Rc<Summary>>,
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
            summary: OnceCell::new(),
            lists: Cache::default(),
            two_trees: Cache::default(),
            four_trees: Cache::default(),
            stores: Cache::default(),
            relevance_lists: Cache::default(),
        }
    }

    /// The collection.
    pub fn index(&self) -> &'a Index {
        self.index
    }

    fn summary(&self) -> &Rc<Summary> {
        self.summary.get_or_init(|| Rc::new(Summary::new(self.index)))
    }

    fn lists(&self, partition: Option<Partition>) -> Rc<MemoryLists<'a>> {
        self.lists.get(partition, || {
            MemoryLists::new(
                self.index,
                partition.map(|by| StructureIndex::new(self.summary(), by)),
            )
        })
    }

    pub(crate) fn with_one_index<T: Default>(&self, work: impl FnOnce(&StructureIndex) -> T) -> T {
        self.lists(Some(Partition::Paths)).structure.as_ref().map(work).unwrap_or_default()
    }

    pub(crate) fn relevance_list(&self, term: &Term) -> Rc<RelevanceList> {
        self.relevance_lists.get(term.clone(), || {
            let ids = self.with_one_index(|structure| structure.ids(self.index, term));
            RelevanceList::new(&self.index.postings(term), &ids)
        })
    }

    fn two_trees(&self) -> Result<Rc<TwoTrees<'a>>> {
        self.two_trees.try_get((), || TwoTrees::new(self.index, &self.options.pool))
    }

    fn four_trees(&self) -> Result<Rc<FourTrees<'a>>> {
        self.four_trees
            .try_get((), || FourTrees::new(self.index, self.summary(), &self.options.pool))
    }

    fn store(&self, query: &Query, ends: bool) -> Result<Rc<Store<'a>>> {
        mixed::require_element_path(query)?;
        self.stores.try_get(ends, || {
            Store::new(self.index, self.summary().clone(), &self.options.pool, ends)
        })
    }

    fn loaded(&self, layout: Layout) -> Result<&'a Database> {
        let Some(database) = self.database else { return decline("queries without a database") };
        database.load(self.index, layout).map(|()| database)
    }

    fn sets(
        &self,
        query: &Query,
        algorithm: &Algorithm,
        upwards: bool,
        structure: Option<(Partition, Scan)>,
    ) -> SetPlan<'a> {
        let lists = self.lists(structure.map(|(partition, _)| partition));
        let settings = Settings { pool: self.options.pool.clone(), threads: 1 };
        SetPlan {
            index: self.index,
            query: query.clone(),
            joiner: Joiner::new(algorithm.clone(), settings, self.index.document_starts()),
            indexed: structure.map(|(_, scan)| (lists.clone(), scan)),
            lists,
            upwards,
        }
    }

    /// Prepares `query` for `engine`, or declines it, naming the form that the engine lacks.
    pub fn plan(&self, engine: &Engine, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        Ok(match &engine.0 {
            Kind::Navigate => Box::new(Navigate::new(self.index, query.clone())),
            Kind::Sets { algorithm, upwards, structure } => {
                Box::new(self.sets(query, algorithm, *upwards, *structure))
            }
            Kind::Sql(layout) => {
                let (sql, database) = (sql::translate(query, *layout)?, self.loaded(*layout)?);
                Box::new(SqlPlan {
                    statement: database.prepare(&sql, self.options.budget)?,
                    database,
                    sql,
                })
            }
            Kind::TwoTrees(algorithm) => {
                if query.terms().iter().any(|term| matches!(term, Term::Attribute(_))) {
                    return decline("attributes");
                }
                let lists: Rc<dyn Lists + 'a> = self.two_trees()?;
                Box::new(SetPlan { lists, ..self.sets(query, algorithm, false, None) })
            }
            Kind::FourTrees => {
                crate::linear::ending(query)?;
                Box::new(FourTreePlan { trees: self.four_trees()?, query: query.clone() })
            }
            Kind::Mixed { otherwise: Some(algorithm), .. } if !mixed::is_element_path(query) => {
                Box::new(self.sets(query, algorithm, false, None))
            }
            Kind::Mixed { shape, ends, .. } => {
                Box::new(self.store(query, *ends)?.plan(query, *shape)?)
            }
        })
    }

    /// Every plan that the mixed-mode optimiser weighs, costed with the paper's constants or with
    /// `calibrated` ones. Their number grows by about 2.6 times a step.
    pub fn mixed_plans(&self, query: &Query, calibrated: bool) -> Result<Vec<Box<dyn Plan + 'a>>> {
        let plans = self.store(query, false)?.all_plans(query, calibrated)?;
        Ok(plans.into_iter().map(|plan| Box::new(plan) as Box<dyn Plan>).collect())
    }

    /// The bytes on disk of each part of what `engine` stores.
    pub fn sizes(&self, engine: &Engine) -> Result<Vec<(&'static str, u64)>> {
        match &engine.0 {
            Kind::Sql(layout) => self.loaded(*layout)?.sizes(*layout),
            Kind::TwoTrees(_) => Ok(vec![("trees", file_bytes(&self.two_trees()?.pool))]),
            Kind::FourTrees => Ok(vec![("trees", file_bytes(&self.four_trees()?.pool))]),
            _ => decline("for its size on disk"),
        }
    }
}
