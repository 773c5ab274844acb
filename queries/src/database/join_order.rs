//! Finds a good join order by trying them, before anything is measured.
//!
//! An optimiser that knows nothing of nesting often picks the worst order for a containment join.
//! Timing that would measure its guess, and not what the database can do.

use super::text::{Block, Method};
use super::{Database, Sql};
use crate::{Error, Result};
use std::time::{Duration, Instant};

/// The most orders tried. A path of six steps has 32.
const MOST_ORDERS: usize = 64;

/// The first limit on a trial. It grows until some order finishes, so that a bad one costs little.
const FIRST_LIMIT: Duration = Duration::from_millis(4);
const GROWTH: u32 = 8;

/// One hiccup of the machine can spoil a trial that is this short, and it costs little to repeat.
const SHORT: Duration = Duration::from_millis(32);

/// An order takes the place of an earlier one only if it is this many times faster. Otherwise noise
/// would choose between equals, and simulated counts would not repeat.
const CLEAR_LEAD: f64 = 1.3;

/// The orders in which each table is linked to one before it. Those that start with the fewest rows
/// come first, as the index nested-loop join would have them.
fn connected_orders(block: &Block) -> Vec<Vec<usize>> {
    let mut by_rows: Vec<usize> = (0..block.tables.len()).collect();
    by_rows.sort_by_key(|&table| block.tables[table].rows);
    let for_each_start = (MOST_ORDERS / by_rows.len().max(1)).max(1);
    let mut orders = Vec::new();
    for &start in &by_rows {
        let enough = orders.len() + for_each_start;
        extend(block, &by_rows, &mut vec![start], &mut orders, enough);
    }
    orders
}

/// Adds to `orders` the ways to go on from `start`, until there are `enough`.
fn extend(
    block: &Block,
    by_rows: &[usize],
    start: &mut Vec<usize>,
    orders: &mut Vec<Vec<usize>>,
    enough: usize,
) {
    let left: Vec<usize> = by_rows.iter().copied().filter(|table| !start.contains(table)).collect();
    let is_linked = |table: &usize| start.iter().any(|&earlier| block.links(earlier, *table));
    let mut next: Vec<usize> = left.iter().copied().filter(is_linked).collect();
    match left.first() {
        None => return orders.push(start.clone()),
        Some(&unlinked) if next.is_empty() => next.push(unlinked),
        Some(_) => {}
    }
    for table in next {
        if orders.len() < enough {
            start.push(table);
            extend(block, by_rows, start, orders, enough);
            start.pop();
        }
    }
}

impl Database {
    /// `sql` in the fastest join order that was found, the optimiser's own among them. Fails if no
    /// order finishes within `budget`. Subqueries keep the optimiser's order.
    pub(super) fn in_best_order(&self, sql: &Sql, budget: Duration) -> Result<Sql> {
        if sql.block.tables.len() < 2 {
            return Ok(sql.clone());
        }
        let orders = connected_orders(&sql.block);
        let mut candidates: Vec<Sql> =
            orders.iter().map(|order| sql.in_order(order, Method::Loops)).collect();
        candidates.push(sql.clone());
        self.best_of(sql, candidates, budget)
    }

    /// The fastest of `candidates`, which all give the answer of `sql`.
    pub(super) fn best_of(
        &self,
        sql: &Sql,
        mut candidates: Vec<Sql>,
        budget: Duration,
    ) -> Result<Sql> {
        let key = sql.to_string();
        let known = self.chosen_orders.borrow().get(&key).copied();
        let best = match known.filter(|&nth| nth < candidates.len()) {
            Some(nth) => nth,
            None => self.fastest(&candidates, budget)?,
        };
        self.chosen_orders.borrow_mut().insert(key, best);
        Ok(candidates.swap_remove(best))
    }

    fn fastest(&self, candidates: &[Sql], budget: Duration) -> Result<usize> {
        // The optimiser's own order is often one of the others, and only noise could part the two.
        let plans = candidates.iter().map(|sql| self.backend.plan(sql));
        let plans: Vec<String> = plans.collect::<Result<_>>()?;
        let is_new = |&(nth, _): &(usize, &Sql)| !plans[..nth].contains(&plans[nth]);
        let distinct: Vec<(usize, &Sql)> = candidates.iter().enumerate().filter(is_new).collect();

        let mut limit = FIRST_LIMIT.min(budget);
        loop {
            let mut best: Option<(usize, Duration)> = None;
            for &(nth, sql) in &distinct {
                let to_beat = best.map(|(_, time)| time.div_f64(CLEAR_LEAD));
                // Twice the time to beat leaves room for a first run that finds the caches cold.
                let allowed =
                    to_beat.map_or(limit, |time| (2 * time).clamp(FIRST_LIMIT.min(limit), limit));
                if let Some(time) = self.least_time(sql, allowed)?
                    && to_beat.is_none_or(|to_beat| time < to_beat)
                {
                    best = Some((nth, time));
                }
            }
            match best {
                // An earlier order that was as fast may just have missed the limit.
                Some((1.., time)) if limit <= SHORT && limit < budget && 3 * time > limit => {
                    limit = (4 * time).min(budget);
                }
                Some((nth, _)) => return Ok(nth),
                None if limit == budget => return Err(Error::OverBudget(budget)),
                None => limit = limit.saturating_mul(GROWTH).min(budget),
            }
            // With no time left for another round, the likeliest order has to do.
            if !joins::deadline::allows(limit.saturating_mul(distinct.len() as u32)) {
                return Ok(0);
            }
        }
    }

    /// The least time of a few runs, or `None` if they pass `limit`.
    fn least_time(&self, sql: &Sql, limit: Duration) -> Result<Option<Duration>> {
        let mut statement = self.prepare(sql, limit)?;
        let mut least: Option<Duration> = None;
        for _ in 0..3 {
            let start = Instant::now();
            match statement.run(&mut |_| ()) {
                Err(Error::OverBudget(_)) if limit <= SHORT => continue,
                Err(Error::OverBudget(_)) => break,
                ran => ran?,
            }
            let time = start.elapsed();
            least = Some(least.map_or(time, |least| least.min(time)));
            if time > Duration::from_millis(200) {
                break;
            }
        }
        Ok(least)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_entered_at_its_rarest_step_and_never_by_a_cross_product() {
        let mut sql = Sql::default();
        let mut block = Block::default();
        for rows in [30, 20, 10] {
            sql.table(&mut block, "elements", rows).unwrap();
        }
        block.require("e1.docno = e2.docno".into());
        block.require("e2.docno = e3.docno".into());
        assert_eq!(connected_orders(&block), [[2, 1, 0], [1, 2, 0], [1, 0, 2], [0, 1, 2]]);
    }
}
