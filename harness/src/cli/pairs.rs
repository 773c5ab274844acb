//! `join --pairs`: the pairs themselves, or the postings that a semi-join keeps.

use super::Usage;
use super::arguments::Join;
use super::collection::Input;
use super::ids::Ids;
use super::output::{Cell, Listing};
use crate::console::tell;
use crate::measure::{Limits, Scale};
use crate::scratch::Scratch;
use crate::workloads::{Rivals, joins_on_tables};
use anyhow::{Context, Result, bail};
use corpus::{Posting, Term};
use joins::storage::PoolSettings;
use joins::{Algorithm, Axis, Pair, Pairs, SemiJoin, Settings, Side, deadline};
use std::time::Duration;

const HEADER: [&str; 7] = [
    "document",
    "ancestor_begin",
    "ancestor_end",
    "ancestor_level",
    "descendant_begin",
    "descendant_end",
    "descendant_level",
];

/// These follow if the collection has a node table.
const ID_COLUMNS: [&str; 2] = ["ancestor_id", "descendant_id"];

const FOR_MORE: &str = "without --pairs, `join` names the faults and finds a small input for them";

/// A larger answer is made for some of the ancestors at a time.
const MOST_PAIRS_HELD: u64 = 4_000_000;

fn algorithm<'a>(joins: &'a Rivals, names: &[String], axis: Axis) -> Result<&'a Algorithm, Usage> {
    let name = match names {
        // Every algorithm gives the same pairs, but not every one knows each axis.
        [name] if name == "all" && matches!(axis, Axis::Descendant | Axis::Child) => "tuned",
        [name] if name == "all" => "mpmgjn",
        [name] => name,
        _ => return Err(Usage("--pairs takes one --algorithm".into())),
    };
    if joins_on_tables().any(|(on_tables, ..)| on_tables == name) {
        return Err(Usage(format!("--pairs takes a join of two lists, and `{name}` reads tables")));
    }
    let is_floor = name == joins::floor().name;
    joins::find(&joins.algorithms, name).map_err(|why| {
        Usage(if is_floor { "`floor` is no join, and has no pairs to list".into() } else { why })
    })
}

/// A join whose pairs are wanted.
struct Lister<'a> {
    algorithm: &'a Algorithm,
    settings: Settings,
    /// When a run is cancelled.
    limit: Option<Duration>,
    whole: joins::Input<'a>,
}

impl Lister<'_> {
    /// Hands `print` the pairs of `ancestors`, by ancestor and then by descendant.
    fn list(
        &self,
        ancestors: &[Posting],
        print: &mut dyn FnMut(&Posting, &Posting) -> Result<()>,
    ) -> Result<()> {
        let joins::Input { descendants, axis, document_starts, .. } = self.whole;
        let input = joins::Input::new(ancestors, descendants, axis, document_starts);
        if ancestors.len() > 1 && joins::reference_count(&input) > MOST_PAIRS_HELD {
            let (first, second) = ancestors.split_at(ancestors.len() / 2);
            self.list(first, print)?;
            return self.list(second, print);
        }
        for Pair { ancestor, descendant } in self.run(&input).context(self.algorithm.name)? {
            print(&ancestors[ancestor as usize], &descendants[descendant as usize])?;
        }
        Ok(())
    }

    /// The rows that a semi-join of the whole lists keeps.
    fn kept_rows(&self, wanted: SemiJoin) -> Result<Vec<u32>> {
        let mut input = self.whole;
        input.kept = Some(wanted.kept);
        let input = &input;
        let mut rows = self.within_limit(|| {
            let mut join = self.algorithm.prepare(input, &self.settings)?;
            join.semi_join(input, wanted.kept, &mut Pairs::default())
        })?;
        wanted.finish(&mut rows, input.list(wanted.kept).len(), &mut Vec::new());
        let expected = joins::reference_rows(input, wanted);
        if rows != expected {
            bail!(
                "wrong answer: {} rows, which are not the reference's {}; {FOR_MORE}",
                rows.len(),
                expected.len()
            );
        }
        Ok(rows)
    }

    fn within_limit<T>(&self, run: impl FnOnce() -> joins::Result<T>) -> Result<T> {
        let limit = self.limit.unwrap_or(Duration::MAX);
        Ok(deadline::within(limit, run).ok().context("over the time budget")??)
    }

    fn run(&self, input: &joins::Input<'_>) -> Result<Vec<Pair>> {
        let mut out = Pairs::default();
        self.within_limit(|| {
            self.algorithm.prepare(input, &self.settings)?.counted(input, &mut out)
        })?;
        let expected = joins::reference(input);
        if out.digest() != expected {
            bail!("wrong answer: {}, where the reference has {expected}; {FOR_MORE}", out.digest());
        }
        let mut pairs: Vec<Pair> = out.iter().collect();
        pairs.sort_unstable();
        Ok(pairs)
    }
}

pub fn pairs(joins: &Rivals, join: &Join) -> Result<()> {
    let question = &join.question;
    let semi_join = question.keep.semi_join(question.anti).map_err(|why| Usage(why.into()))?;
    let algorithm = algorithm(joins, &join.algorithm, question.axis)?;
    let term = |text: &String| text.parse::<Term>().map_err(Usage);
    let (ancestor, descendant) =
        Term::joined(&term(&question.ancestor)?, &term(&question.descendant)?);
    let (index, ..) = Input::whole(&join.collection).load()?;
    for hint in [&ancestor, &descendant].into_iter().flat_map(|term| index.notes_on(term)) {
        tell(&format!("note: {hint}"));
    }

    let scratch = Scratch::within(&std::env::temp_dir())?;
    let usual = PoolSettings::default();
    let pool = PoolSettings {
        frames: join.paging.frames.unwrap_or(usual.frames),
        page_size: join.paging.page_size.map_or(usual.page_size, |size| size.0 as usize),
        folder: scratch.path().into(),
        ..usual
    };
    let ancestors = index.postings(&ancestor);
    let descendants = index.postings(&descendant);
    let document_starts = index.document_starts();
    let lister = Lister {
        algorithm,
        settings: Settings {
            pool,
            threads: join.measuring.threads.map_or(1, usize::from),
            parameter: join.measuring.parameter,
        },
        limit: join.measuring.budget.map(|budget| Limits::held_to(Scale::Quick, budget).first_run),
        whole: joins::Input::new(&ancestors, &descendants, question.axis, &document_starts),
    };

    let (mut header, id_columns) = match semi_join.map(|wanted| wanted.kept) {
        Some(Side::Ancestors) => (HEADER[..4].to_vec(), &ID_COLUMNS[..1]),
        Some(Side::Descendants) => ([&HEADER[..1], &HEADER[4..]].concat(), &ID_COLUMNS[1..]),
        None => (HEADER.to_vec(), &ID_COLUMNS[..]),
    };
    let ids = Ids::of(&index)?;
    header.extend(id_columns.iter().filter(|_| ids.is_some()));
    let [ancestor_owners, descendant_owners] =
        [&ancestor, &descendant].map(|term| ids.as_ref().map(|_| index.owners(term)));
    let id_of = |&(side, node): &(Side, &Posting)| {
        let owners = if side == Side::Ancestors { &ancestor_owners } else { &descendant_owners };
        let row = lister.whole.list(side).partition_point(|own| own.key() < node.key());
        Some(Cell::Text(ids.as_ref()?.of_element(owners.as_ref()?[row])))
    };
    let all_columns: Vec<usize> = (0..header.len()).collect();
    let mut listing = Listing::new(join.collection.format, &header, &all_columns)?;
    let mut print = |nodes: &[(Side, &Posting)]| {
        let mut row = vec![Cell::text(index.document_name(nodes[0].1.doc))];
        for (_, node) in nodes {
            row.extend([node.begin.0, node.end.0, node.level].map(Cell::Position));
        }
        if ids.is_some() {
            row.extend(nodes.iter().filter_map(id_of));
        }
        listing.print(&row)
    };
    if let Some(wanted) = semi_join {
        for row in lister.kept_rows(wanted).context(algorithm.name)? {
            print(&[(wanted.kept, &lister.whole.list(wanted.kept)[row as usize])])?;
        }
    } else {
        lister.list(&ancestors, &mut |ancestor, descendant| {
            print(&[(Side::Ancestors, ancestor), (Side::Descendants, descendant)])
        })?;
    }
    listing.finish()
}
