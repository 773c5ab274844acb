//! The rivals that run on an embedded store. Each is named by its join and its store, as `inlj:redb`.

mod store;

use super::native::Native;
use super::{JoinLists, Sink};
use crate::measure::{Outcome, Stop};
use crate::workloads::Environment;
use corpus::Term;
use joins::storage::embedded::Product::{self, BerkeleyDb, Redb};
use joins::stored::{Fetching, Format, IndexJoin, Rows};
use joins::{Axis, Settings};

/// A join of the registry, and the format of its lists' records. Without one, each posting is a row.
type OnLists = (&'static str, Option<Format>);

/// A join on a store.
pub struct StoredJoin {
    pub name: &'static str,
    pub summary: &'static str,
    product: Product,
    /// The join of the registry that gets the fetched lists. The index join has none.
    on_lists: Option<OnLists>,
}

const MPMGJN: Option<OnLists> = Some(("mpmgjn-table4", Some(Format::Binary)));
const MERGE: Option<OnLists> = Some(("merge", Some(Format::Binary)));
const MPMGJN_ON_TEXT: Option<OnLists> = Some(("mpmgjn-table4", Some(Format::Text)));

const MPMGJN_ON_ROWS: Option<OnLists> = Some(("mpmgjn-table4", None));

#[rustfmt::skip]
pub const STORED_JOINS: &[StoredJoin] = &[
    stored("mpmgjn:redb", Redb, MPMGJN, "MPMGJN on lists that are records of redb (Zhang 3.1.1)"),
    stored("merge:redb", Redb, MERGE, "The standard merge join, likewise"),
    stored("inlj:redb", Redb, None, "The index join on rows in redb (Zhang 3.5.3)"),
    stored("mpmgjn:redb-text", Redb, MPMGJN_ON_TEXT, "mpmgjn:redb with the records in decimal text"),
    stored("mpmgjn:redb-rows", Redb, MPMGJN_ON_ROWS, "MPMGJN on the rows that inlj:redb reads"),
    stored("mpmgjn:bdb", BerkeleyDb, MPMGJN, "MPMGJN on BerkeleyDB, if that is installed"),
    stored("merge:bdb", BerkeleyDb, MERGE, "The standard merge join, likewise"),
    stored("inlj:bdb", BerkeleyDb, None, "The index join, likewise"),
];

const fn stored(
    name: &'static str,
    product: Product,
    on_lists: Option<OnLists>,
    summary: &'static str,
) -> StoredJoin {
    StoredJoin { name, summary, product, on_lists }
}

pub(super) fn find(name: &str) -> Option<&'static StoredJoin> {
    STORED_JOINS.iter().find(|join| join.name == name)
}

impl StoredJoin {
    pub(super) fn prepare<'a>(
        &self,
        lists: &'a JoinLists,
        axis: Axis,
        environment: &Environment<'_>,
        sink: Sink,
    ) -> Outcome<Native<'a>> {
        let stored_term = |text: &String| {
            text.parse().ok().filter(|term| matches!(term, Term::Element(_) | Term::Word(_)))
        };
        let Some([Some(ancestor), Some(descendant)]) =
            lists.terms.as_ref().map(|terms| terms.each_ref().map(stored_term))
        else {
            return Err(Stop::Declined(
                "a store holds the whole lists of elements and words".into(),
            ));
        };
        let terms = [ancestor, descendant];
        let input = lists.input(axis);
        let Some((algorithm, format)) = self.on_lists else {
            let (store, cost) = store::open(self.product, &Rows, environment)?;
            return Ok(Native::of(
                Box::new(IndexJoin::new(store, &terms, &input)?),
                input,
                cost,
                sink,
            ));
        };
        // From the lab's own registry, since a program may have put a join under the same name.
        let registry = joins::registry();
        let algorithm = joins::find(&registry, algorithm).map_err(Stop::Declined)?;
        super::native::refuse_if_hopeless(algorithm, &input, environment.limits.budget)?;
        let (store, cost) = match format {
            Some(format) => store::open(self.product, &format, environment)?,
            None => store::open(self.product, &Rows, environment)?,
        };
        let join = algorithm.prepare(&input, &Settings::default())?;
        Ok(Native::of(Box::new(Fetching::new(join, store, format, &terms)), input, cost, sink))
    }
}
