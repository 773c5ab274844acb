//! The cost of updating an ancestor list in its B+-tree, for Chien et al.'s Theorem 1.
//!
//! The measured work is the updates, until their pages are written back. The answer is the join of
//! the updated tree, whose pointers must be right too.

use super::join::ListKeys;
use super::{
    CaseError, Environment, JoinLists, Keys, Kind, Paging, Rivals, Task, Workload, read_clock,
};
use crate::measure::{
    self, Answer, CaseRecords, Clock, Contender, Contenders, Expected, INPUT, Outcome, Stop,
};
use anyhow::Result;
use corpus::Posting;
use generators::Random;
use joins::cursor::Entry;
use joins::maintenance::{self, Maintained, Update};
use joins::storage::{Pool, PoolSettings};
use joins::{Axis, IndexCost, Input, Pair, Pairs, Settings, durable};
use reports::Metric;
use std::rc::Rc;

pub(super) const KIND: Kind = Kind {
    keys: &[
        "rivals",
        "updates",
        "join",
        "nearest",
        "lists",
        "joining",
        "clump",
        "trees",
        "frames",
        "page_size",
        "direct",
        "cold",
    ],
    fits: |keys| ListKeys::are_in(keys) && keys.has("updates"),
    read,
};

struct Updates {
    rivals: Vec<String>,
    count: usize,
    lists: ListKeys,
    paging: Paging,
    clock: Clock,
}

fn read(keys: &mut Keys, _: &Rivals) -> Result<Box<dyn Workload>, CaseError> {
    let rivals = keys.take_rivals(Maintained::NAMES, &[])?;
    if let Some(other) = rivals.iter().find(|rival| !Maintained::NAMES.contains(&rival.as_str())) {
        return Err(corpus::unknown("join that takes updates", other, Maintained::NAMES).into());
    }
    Ok(Box::new(Updates {
        rivals,
        count: keys.take("updates")?.unwrap_or_default(),
        lists: ListKeys::read(keys)?,
        paging: Paging::read(keys, true, true)?,
        clock: read_clock(keys, true)?,
    }))
}

impl Workload for Updates {
    fn rivals(&self) -> &[String] {
        &self.rivals
    }

    fn clock(&self) -> Clock {
        self.clock
    }

    fn tasks<'a>(
        &'a self,
        environment: &'a Environment<'a>,
        records: &mut CaseRecords,
    ) -> Result<Vec<Box<dyn Task + 'a>>> {
        let lists = self.lists.choose(Axis::Descendant, environment, records)?;
        let ancestors = durable::spread(&lists.ancestors)?;
        let descendants = durable::spread(&lists.descendants)?;
        let mut random = Random::new(environment.seed);
        let picks = (0..self.count).map(|_| random.below(1 << 31) as usize);
        let changes = maintenance::updates(&ancestors, picks);
        let updated = maintenance::updated(&ancestors, &changes);

        let pool = self.paging.settings(PoolSettings::default(), environment.folder);
        let settings = Settings { pool, ..Settings::default() };
        let task = UpdateTask {
            rivals: &self.rivals,
            settings,
            lists,
            ancestors,
            descendants,
            changes,
            updated,
        };
        let (span, depth) = maintenance::span_and_depth(&task.updated_postings());
        records.count(INPUT, Metric::Updates, task.changes.len() as f64);
        records.count(INPUT, Metric::ForestSpan, span.into());
        records.count(INPUT, Metric::ForestDepth, depth.into());
        Ok(vec![Box::new(task)])
    }

    fn needs_data(&self) -> bool {
        self.lists.needs_data()
    }
}

struct UpdateTask<'a> {
    rivals: &'a [String],
    settings: Settings,
    lists: Rc<JoinLists>,
    /// Those lists with gaps between their positions.
    ancestors: Vec<Posting>,
    descendants: Vec<Posting>,
    changes: Vec<Update>,
    /// The ancestors as they should be afterwards.
    updated: Vec<Entry>,
}

impl UpdateTask<'_> {
    fn updated_postings(&self) -> Vec<Posting> {
        self.updated.iter().map(|entry| entry.posting).collect()
    }

    fn input<'a>(&'a self, ancestors: &'a [Posting]) -> Input<'a> {
        Input::new(ancestors, &self.descendants, Axis::Descendant, &self.lists.document_starts)
    }

    fn load(&self, rival: &str) -> Outcome<Maintained> {
        Ok(Maintained::new(rival, &self.input(&self.ancestors), &self.settings)?)
    }
}

impl Task for UpdateTask<'_> {
    fn reference(&self) -> Result<Expected<'_>> {
        Ok(Expected::from(joins::reference(&self.input(&self.updated_postings()))))
    }

    fn contenders(&self) -> Result<Contenders<'_>> {
        let prepare = |name: &String| -> Outcome<Box<dyn Contender>> {
            let trees = self.load(name)?;
            Ok(Box::new(Updater { name: name.clone(), task: self, trees, is_updated: false }))
        };
        Ok(self
            .rivals
            .iter()
            .map(|name| (name.clone(), measure::Entry::BuiltIn(prepare(name))))
            .collect())
    }

    fn lists(&self) -> Option<Rc<JoinLists>> {
        Some(self.lists.clone())
    }
}

struct Updater<'a> {
    name: String,
    task: &'a UpdateTask<'a>,
    trees: Maintained,
    is_updated: bool,
}

impl Contender for Updater<'_> {
    fn run(&mut self) -> Outcome<u64> {
        self.is_updated = true;
        for &change in &self.task.changes {
            self.trees.apply(change)?;
        }
        self.trees.pool().flush()?;
        Ok(0)
    }

    fn answer(&mut self) -> Outcome<Answer> {
        if !self.is_updated {
            self.run()?;
        }
        let traffic = self.trees.pool().take_traffic();
        if !self.trees.pointers_are_right()? {
            return Err(Stop::Wrong("wrong pointers after the updates".into()));
        }
        let task = self.task;
        let mut out = Pairs::default();
        self.trees.join().timed(&task.input(&task.ancestors), &mut out)?;

        // An updated tree keeps its entries' old rows, and the reference numbers them afresh.
        let mut new_rows = vec![u32::MAX; task.ancestors.len() + task.changes.len()];
        for (entry, row) in task.updated.iter().zip(0..) {
            new_rows[entry.row as usize] = row;
        }
        let renumber = |pair: Pair| Pair { ancestor: new_rows[pair.ancestor as usize], ..pair };
        Ok(Answer {
            digest: out.iter().map(|pair| renumber(pair).packed()).collect(),
            counts: vec![(Metric::TreeHeight, Ok(self.trees.height().into()))],
            // Every simulated run loads both lists afresh.
            steps: Some(100 * (task.ancestors.len() + task.descendants.len()) as u64),
            traffic: Some(traffic),
        })
    }

    fn needs_reset(&self) -> bool {
        true
    }

    fn reset(&mut self) -> Outcome<()> {
        if self.is_updated {
            self.trees = self.task.load(&self.name)?;
            self.is_updated = false;
        }
        Ok(())
    }

    fn index_cost(&self) -> Outcome<Option<IndexCost>> {
        Ok(Some(self.trees.index_cost()))
    }

    fn pool(&self) -> Option<&Pool> {
        Some(self.trees.pool())
    }
}
