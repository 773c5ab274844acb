//! Zhang et al.'s SQL for a containment join, as a rival.

use super::join::Sink;
use super::{Checked, Contender, JoinLists, Outcome, Site, Stop};
use corpus::{DocId, Key, Position, Posting, Term};
use joins::{Axis, Digest, Input, Pair};
use queries::sql::{self, Database, Layout, Sql, Statement};

pub const SQL_JOINS: [(&str, Layout); 2] =
    [("sql-cover", Layout::Cover), ("sql-2col", Layout::TwoColumn)];

pub(super) struct InSql<'a> {
    database: &'a Database,
    statement: Box<dyn Statement + 'a>,
    sql: Sql,
    input: Input<'a>,
    sink: Sink,
}

impl Contender for InSql<'_> {
    fn run(&mut self) -> Outcome<()> {
        let sink = &mut *self.sink.borrow_mut();
        sink.clear();
        Ok(self.statement.run(&mut |row| sink.push(row[1] as usize, row[2] as usize))?)
    }

    fn check(&mut self) -> Outcome<Checked> {
        let (mut digest, input) = (Digest::default(), self.input);
        self.statement.run(&mut |row| {
            let row_in = |list: &[Posting], begin: u32| {
                let found = list
                    .binary_search_by_key(&Key::new(DocId(row[0]), Position(begin)), Posting::key);
                found.map_or(u32::MAX, |row| row as u32)
            };
            digest.add(
                Pair {
                    ancestor: row_in(input.ancestors, row[1]),
                    descendant: row_in(input.descendants, row[2]),
                }
                .packed(),
            );
        })?;
        Ok(Checked { digest, ..Checked::default() })
    }

    fn explain(&mut self) -> Outcome<Option<String>> {
        Ok(Some(self.database.explain(&self.sql)?))
    }

    fn off_thread(&self) -> Option<&'static str> {
        (!self.database.is_in_process()).then_some(super::query::IN_SERVER)
    }
}

pub(super) fn in_sql<'a, 's: 'a>(
    layout: Layout,
    lists: &'a JoinLists,
    axis: Axis,
    site: &Site<'s>,
    sink: Sink,
) -> Outcome<InSql<'a>> {
    let terms =
        lists.terms.as_ref().and_then(|[a, d]| a.parse::<Term>().ok().zip(d.parse::<Term>().ok()));
    let (Some((ancestor, descendant)), Some(database)) = (terms, site.database) else {
        return Err(Stop::Declined("SQL joins the whole lists of two terms".into()));
    };
    let sql = sql::containment(layout, &ancestor, &descendant, axis)?;
    site.bench.map_or(Ok(()), |bench| database.load(bench.index(), layout))?;
    Ok(InSql {
        statement: database.prepare(&sql, site.budget)?,
        database,
        sql,
        input: lists.input(axis),
        sink,
    })
}
