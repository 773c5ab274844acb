//! Runs a left-deep plan, converting between keys and postings where operators meet (3.4).
//!
//! Departure: an operator's whole output is held before the next starts, where the paper's run on
//! threads of their own.

use super::cost::Model;
use super::data_manager::Found;
use super::optimiser::Matrices;
use super::unnest::Unnest;
use super::{Machine, Managers, Operator, Store};
use crate::{Plan, Result, nodes::zigzag_step};
use corpus::{Key, Posting};
use joins::cursor::{Cursor, Entry, SliceCursor};
use joins::{IndexCost, storage::Pool};
use std::rc::Rc;

/// What flows between operators.
enum Stream {
    Catalog,
    Keys(Vec<Found>),
    Postings(Vec<Posting>),
}

impl Stream {
    fn len(&self) -> usize {
        match self {
            Stream::Catalog => 0,
            Stream::Keys(found) => found.len(),
            Stream::Postings(postings) => postings.len(),
        }
    }

    fn keys(&self) -> Vec<Key> {
        match self {
            Stream::Catalog => Vec::new(),
            Stream::Keys(found) => found.iter().map(|found| found.key).collect(),
            Stream::Postings(postings) => postings.iter().map(Posting::key).collect(),
        }
    }
}

pub(super) struct MixedPlan {
    store: Rc<Store>,
    model: Model,
    operators: Vec<Operator>,
    /// For each step.
    machines: Vec<Machine>,
    /// The rows that all the operators gave in the last run.
    intermediate_results: Option<usize>,
}

impl MixedPlan {
    /// Unnest takes each `//` with `machine`, or else with the cheaper one.
    pub fn new(
        store: Rc<Store>,
        model: Model,
        operators: Vec<Operator>,
        machine: Option<Machine>,
    ) -> MixedPlan {
        let cheaper = operators.iter().flat_map(|operator| model.unnest(operator.steps()).1);
        let machines = cheaper.map(|cheaper| machine.unwrap_or(cheaper)).collect();
        MixedPlan { store, model, operators, machines, intermediate_results: None }
    }

    fn apply(&self, operator: &Operator, input: Stream) -> Result<Stream> {
        let Store { pool, indexes: Managers { data, postings, any_name, .. }, .. } = &*self.store;
        let steps = operator.steps();
        if let Operator::Unnest(_) = operator {
            let unnest = Unnest {
                data,
                pool,
                steps: &self.model.steps[steps.clone()],
                machines: &self.machines[steps],
                distinct: Default::default(),
            };
            return Ok(Stream::Keys(match input {
                Stream::Catalog => unnest.run([None].into_iter())?,
                other => unnest.run(other.keys().into_iter().map(Some))?,
            }));
        }
        let first = self.model.steps[0];
        // A leading `/` admits only roots.
        let admitted = |posting: &Posting| !first.child || posting.level == 0;
        let ancestors = match input {
            Stream::Catalog => {
                let mut list = postings.cursor(pool, first.name.unwrap_or(*any_name))?;
                if steps.end == 2 {
                    return self.join(&mut list, 1, admitted);
                }
                let mut out = Vec::new();
                while let Some(entry) = list.current() {
                    out.extend(Some(entry.posting).filter(admitted));
                    list.advance()?;
                }
                return Ok(Stream::Postings(out));
            }
            Stream::Keys(found) => {
                let convert =
                    |found: &Found| found.posting.map_or_else(|| data.posting(pool, found.key), Ok);
                found.iter().map(convert).collect::<Result<_>>()?
            }
            Stream::Postings(postings) => postings,
        };
        self.join(&mut SliceCursor::new(&ancestors), steps.start, |_| true)
    }

    fn join(
        &self,
        ancestors: &mut impl Cursor,
        step: usize,
        admitted: impl Fn(&Posting) -> bool,
    ) -> Result<Stream> {
        let Store { pool, indexes: Managers { postings, any_name, .. }, .. } = &*self.store;
        let step = self.model.steps[step];
        let mut descendants = postings.cursor(pool, step.name.unwrap_or(*any_name))?;
        let mut out = Vec::new();
        let found = |a: &Entry, d: &Entry| {
            // Under nested ancestors, the outermost has given every descendant already.
            let is_new =
                step.child || out.last().is_none_or(|last: &Posting| last.key() < d.posting.key());
            if is_new && admitted(&a.posting) {
                out.push(d.posting);
            }
        };
        zigzag_step(ancestors, &mut descendants, step.child, found)?;
        out.sort_by_key(Posting::key);
        Ok(Stream::Postings(out))
    }

    fn name(&self, operator: &Operator) -> String {
        let steps = operator.steps();
        let path = self.model.labels[steps.clone()].concat();
        let mut descendant_steps =
            steps.clone().filter(|&at| !self.model.steps[at].child).peekable();
        match operator {
            Operator::ZigZag(_) if steps.end == 1 => format!("PostingScan({path})"),
            Operator::ZigZag(_) => format!("ZigZag({path})"),
            Operator::Unnest(_) if descendant_steps.peek().is_none() => format!("Unnest({path})"),
            Operator::Unnest(_) => {
                match descendant_steps.find(|&at| self.machines[at] == Machine::ChildAxis) {
                    Some(at) => format!("Unnest({path}, CA-FSM from step {})", at + 1),
                    None => format!("Unnest({path}, DA-FSM)"),
                }
            }
        }
    }
}

impl Plan for MixedPlan {
    fn run(&mut self) -> Result<Vec<Key>> {
        let mut stream = Stream::Catalog;
        let mut rows = 0;
        for operator in &self.operators {
            stream = self.apply(operator, stream)?;
            rows += stream.len();
        }
        self.intermediate_results = Some(rows);
        Ok(stream.keys())
    }

    fn explain(&mut self) -> Result<String> {
        let names: Vec<String> =
            self.operators.iter().map(|operator| self.name(operator)).collect();
        let mut text = format!(
            "{}\nestimated cost {:.0}\n",
            names.join(" + "),
            self.model.total(&self.operators)
        );
        let mut stream = Stream::Catalog;
        for (operator, name) in self.operators.iter().zip(names) {
            stream = self.apply(operator, stream)?;
            let estimated = self.model.rows(operator.steps().end);
            text += &format!("  {name}: {estimated} rows estimated, {} actual\n", stream.len());
        }
        Ok(text + &Matrices::new(&self.model).show(&self.model.labels))
    }

    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        let chosen = Matrices::new(&self.model).best() == self.operators;
        if self.intermediate_results.is_none() {
            self.run()?;
        }
        Ok(vec![
            ("estimated_cost", self.model.total(&self.operators)),
            ("is_chosen", f64::from(chosen)),
            ("intermediate_results", self.intermediate_results.unwrap_or(0) as f64),
        ])
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(self.store.cost))
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.store.pool)
    }
}
