//! Zhang et al.'s SQL for a containment join, as a rival.

use super::JoinLists;
use super::sink::{Buffers, Sink, digest_of_rows};
use crate::measure::{Answer, Contender, Outcome, Stop};
use crate::workloads::Environment;
use crate::workloads::query::IN_SERVER;
use corpus::{DocId, Key, Position, Posting, Term};
use joins::{Axis, Digest, IndexCost, Input, Pair, SemiJoin, Side};
use queries::sql::{self, Database, Layout, MergeJoin, Sql, Statement, Tuning};

/// A join by the database.
pub struct SqlJoin {
    pub name: &'static str,
    pub summary: &'static str,
    layout: Layout,
    tuning: Tuning,
}

pub const SQL_JOINS: &[SqlJoin] = &[
    SqlJoin {
        name: "sql-cover",
        summary: "The database, with the cover index (Zhang 3.1)",
        layout: Layout::Cover,
        tuning: Tuning::Full,
    },
    SqlJoin {
        name: "sql-cover:own-order",
        summary: "The same, in the join order that its optimiser picks",
        layout: Layout::Cover,
        tuning: Tuning::OwnOrder,
    },
    SqlJoin {
        name: "sql-cover:unbounded",
        summary: "The same, without a lower bound on `begin`",
        layout: Layout::Cover,
        tuning: Tuning::Unbounded,
    },
    SqlJoin {
        name: "sql-cover:as-printed",
        summary: "The same, with neither the bound nor a chosen order (Zhang, Figure 2)",
        layout: Layout::Cover,
        tuning: Tuning::AsPrinted,
    },
    SqlJoin {
        name: "sql-2col",
        summary: "The database, with the two-column index (Zhang 3.1)",
        layout: Layout::TwoColumn,
        tuning: Tuning::Full,
    },
    SqlJoin {
        name: "sql-2col:own-order",
        summary: "The same, in the join order that its optimiser picks",
        layout: Layout::TwoColumn,
        tuning: Tuning::OwnOrder,
    },
    SqlJoin {
        name: "sql-cover:index-join",
        summary: "The printed statement by DB2's index join, with the shorter list outside (Zhang 3.3)",
        layout: Layout::Cover,
        tuning: Tuning::IndexJoin,
    },
    SqlJoin {
        name: "sql-cover:reversed-index-join",
        summary: "The same, with the longer list outside",
        layout: Layout::Cover,
        tuning: Tuning::ReversedIndexJoin,
    },
    SqlJoin {
        name: "sql-cover:merge-join",
        summary: "The printed statement, testing the pairs of DB2's merge join (Zhang 3.5.1)",
        layout: Layout::Cover,
        tuning: Tuning::MergeJoin,
    },
    SqlJoin {
        name: "sql-2col:index-join",
        summary: "The printed statement by DB2's index join, on the two-column index",
        layout: Layout::TwoColumn,
        tuning: Tuning::IndexJoin,
    },
    SqlJoin {
        name: "sql-merge",
        summary: "The standard merge join: an operator inside SQLite, or PostgreSQL's own",
        layout: Layout::Cover,
        tuning: Tuning::Operator(MergeJoin::Standard),
    },
    SqlJoin {
        name: "sql-mpmgjn",
        summary: "MPMGJN, as an operator inside SQLite",
        layout: Layout::Cover,
        tuning: Tuning::Operator(MergeJoin::Mpmgjn),
    },
];

pub(super) fn find(name: &str) -> Option<&'static SqlJoin> {
    SQL_JOINS.iter().find(|join| join.name == name)
}

impl SqlJoin {
    pub(super) fn prepare<'a, 'e: 'a>(
        &self,
        lists: &'a JoinLists,
        axis: Axis,
        environment: &Environment<'e>,
        sink: Sink,
    ) -> Outcome<InSql<'a>> {
        let (Some([ancestor, descendant]), Some(database)) = (&lists.terms, environment.database)
        else {
            return Err(Stop::Declined("SQL joins the whole lists of two terms".into()));
        };
        let ancestor: Term = ancestor.parse().map_err(Stop::Declined)?;
        let descendant: Term = descendant.parse().map_err(Stop::Declined)?;
        let input = lists.input(axis);
        let write = |tuning: Tuning| {
            sql::containment(self.layout, [&ancestor, &descendant], &input, tuning)
        };
        // A join that has no SQL is declined before any table is loaded.
        write(self.tuning)?;
        // A simulated process has no index, and finds the tables loaded.
        if let Some(workbench) = environment.workbench {
            database.load(workbench.index(), self.layout)?;
        }
        let sql = database.tuned(&write, self.tuning, environment.limits.budget)?;
        let statement = database.prepare(&sql, environment.limits.budget)?;
        Ok(InSql { database, layout: self.layout, statement, sql, input, sink })
    }
}

pub(super) struct InSql<'a> {
    database: &'a Database,
    layout: Layout,
    /// Each of its rows is a document, an ancestor's begin and a descendant's.
    statement: Box<dyn Statement + 'a>,
    sql: Sql,
    input: Input<'a>,
    sink: Sink,
}

/// The row in `list` of the posting that begins there, or one that no list has.
fn row_in(list: &[Posting], doc: u32, begin: u32) -> u32 {
    let key = Key::new(DocId(doc), Position(begin));
    list.binary_search_by_key(&key, Posting::key).map_or(u32::MAX, |row| row as u32)
}

impl InSql<'_> {
    /// A semi-join by way of the statement's pairs.
    fn keep_rows(&mut self, wanted: SemiJoin) -> Outcome<()> {
        let Buffers { rows, spare, .. } = &mut *self.sink.buffers();
        let list = self.input.list(wanted.kept);
        let column = if wanted.kept == Side::Ancestors { 1 } else { 2 };
        let mut has_partner = vec![false; list.len() + 1];
        self.statement.run(&mut |pair| {
            has_partner[list.len().min(row_in(list, pair[0], pair[column]) as usize)] = true;
        })?;
        rows.clear();
        rows.extend((0..has_partner.len() as u32).filter(|&row| has_partner[row as usize]));
        wanted.finish(rows, list.len(), spare);
        Ok(())
    }
}

impl Contender for InSql<'_> {
    fn run(&mut self) -> Outcome<u64> {
        if let Some(wanted) = self.sink.semi_join {
            self.keep_rows(wanted)?;
            return Ok(self.sink.buffers().rows.len() as u64);
        }
        let sink = &mut self.sink.buffers().pairs;
        sink.clear();
        self.statement.run(&mut |row| sink.push(row[1] as usize, row[2] as usize))?;
        Ok(sink.count())
    }

    fn answer(&mut self) -> Outcome<Answer> {
        if let Some(wanted) = self.sink.semi_join {
            self.keep_rows(wanted)?;
            let digest = digest_of_rows(&self.sink.buffers().rows);
            return Ok(Answer { digest, ..Answer::default() });
        }
        let input = self.input;
        let mut digest = Digest::default();
        self.statement.run(&mut |row| {
            let ancestor = row_in(input.ancestors, row[0], row[1]);
            let descendant = row_in(input.descendants, row[0], row[2]);
            digest.add(Pair { ancestor, descendant }.packed());
        })?;
        Ok(Answer { digest, ..Answer::default() })
    }

    fn explain(&mut self) -> Outcome<Option<String>> {
        Ok(Some(self.database.explain(&self.sql)?))
    }

    fn index_cost(&self) -> Outcome<Option<IndexCost>> {
        Ok(self.database.index_cost(self.layout)?)
    }

    fn tables(&self) -> Option<Layout> {
        Some(self.layout)
    }

    fn off_thread(&self) -> Option<&'static str> {
        (!self.database.is_in_process()).then_some(IN_SERVER)
    }
}
