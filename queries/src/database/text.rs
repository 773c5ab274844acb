//! SQL under construction. Users' text enters it only as parameters.

use super::operators::MergeJoin;
use crate::Result;
use crate::error::decline;
use joins::Axis;
use std::fmt;

/// SQLite joins at most 64 tables.
const MAX_TABLES: usize = 60;

/// A statement with `$1`, `$2` and so on, and the text bound to each.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Sql {
    pub(super) text: String,
    pub(super) parameters: Vec<String>,
    pub(super) method: Method,
    /// The aliases given out so far, those of subqueries included.
    aliases: usize,
    /// The outermost query, from which `text` can be written again in another order.
    columns: String,
    pub(super) block: Block,
    tail: String,
}

/// How the database must join the tables.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Method {
    /// As its optimiser likes.
    #[default]
    Free,
    /// In nested loops, in the order written.
    Loops,
    Merge,
    /// As it likes, of a statement that is worded for a join which sorts.
    Sorting,
    /// By one of our operators, which only SQLite has.
    Operator,
}

/// The `FROM` and `WHERE` of one query or subquery.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Block {
    pub(super) tables: Vec<FromItem>,
    conditions: Vec<String>,
}

/// A table in a `FROM`.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct FromItem {
    /// A table's name, or a subquery.
    source: String,
    alias: String,
    /// About how many of its rows pass the conditions on it alone.
    pub rows: usize,
}

impl Sql {
    /// Binds `text`, and gives its placeholder.
    pub(crate) fn bind(&mut self, text: &str) -> String {
        self.parameters.push(text.into());
        format!("${}", self.parameters.len())
    }

    /// Adds a table to `block`, of which about `rows` are wanted, and gives its alias.
    pub(crate) fn table(
        &mut self,
        block: &mut Block,
        name: &'static str,
        rows: usize,
    ) -> Result<String> {
        self.aliases += 1;
        if self.aliases > MAX_TABLES {
            return decline(&format!("queries of more than {MAX_TABLES} terms"));
        }
        let alias = format!("{}{}", &name[..1], self.aliases);
        block.tables.push(FromItem { source: name.into(), alias: alias.clone(), rows });
        Ok(alias)
    }

    pub(crate) fn select(self, columns: &str, block: &Block, tail: &str) -> Sql {
        let text = format!("SELECT {columns}\n{block}{tail}");
        Sql { text, columns: columns.into(), block: block.clone(), tail: tail.into(), ..self }
    }

    /// The same statement, for a join that sorts. `from` takes the place of its `FROM` and `WHERE`.
    pub(crate) fn sorting(self, from: Option<&str>) -> Sql {
        let text =
            from.map_or(self.text.clone(), |from| format!("SELECT {}\n{from}", self.columns));
        Sql { text, method: Method::Sorting, ..self }
    }

    /// Whether it joins two tables, and does nothing more.
    pub(super) fn is_one_join(&self) -> bool {
        self.aliases == 2 && self.tail.is_empty()
    }

    /// All the rows of `join` on `axis`. Each input is a statement that takes the term beside it.
    pub(crate) fn of_operator(join: MergeJoin, axis: Axis, inputs: [(String, &str); 2]) -> Sql {
        let mut sql = Sql { method: Method::Operator, ..Sql::default() };
        let [outer, inner] = inputs.map(|(rows, term)| format!("'{rows}', {}", sql.bind(term)));
        sql.text = format!("SELECT * FROM {}('{axis}',\n  {outer},\n  {inner})", join.function());
        sql
    }

    /// The same statement, with the tables of its outermost query joined in this order.
    pub(crate) fn in_order(&self, order: &[usize], method: Method) -> Sql {
        // SQLite never reorders a CROSS JOIN, and PostgreSQL can be told not to.
        let body = self.block.text(order.iter().copied(), " CROSS JOIN ");
        let text = format!("SELECT {}\n{body}{}", self.columns, self.tail);
        Sql { text, method, ..self.clone() }
    }

    /// The text with each parameter in its place, as `quote` writes it.
    pub(super) fn with_literals(&self, quote: fn(&str) -> String) -> String {
        let mut pieces = self.text.split('$');
        let mut text = pieces.next().unwrap_or_default().to_string();
        for piece in pieces {
            let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
            let number: usize = piece[..piece.len() - rest.len()].parse().unwrap_or(1);
            text += &quote(&self.parameters[number - 1]);
            text += rest;
        }
        text
    }
}

impl Block {
    pub fn require(&mut self, condition: String) {
        self.conditions.push(condition);
    }

    /// The tables and the conditions of both.
    pub fn and(mut self, other: Block) -> Block {
        self.tables.extend(other.tables);
        self.conditions.extend(other.conditions);
        self
    }

    /// Gives the table called `alias` one more `column`.
    pub fn widen(&mut self, alias: &str, column: &str) {
        for table in self.tables.iter_mut().filter(|table| table.alias == alias) {
            table.source = format!("(SELECT *, {column} FROM {} {alias})", table.source);
        }
    }

    /// Whether some condition speaks of both tables.
    pub fn links(&self, first: usize, second: usize) -> bool {
        let prefixes = [first, second].map(|table| format!("{}.", self.tables[table].alias));
        let has_both =
            |condition: &String| prefixes.iter().all(|prefix| condition.contains(prefix));
        self.conditions.iter().any(has_both)
    }

    fn text(&self, order: impl Iterator<Item = usize>, separator: &str) -> String {
        let item = |nth: usize| format!("{} {}", self.tables[nth].source, self.tables[nth].alias);
        let mut text = format!("FROM {}", order.map(item).collect::<Vec<_>>().join(separator));
        for (nth, condition) in self.conditions.iter().enumerate() {
            text += if nth == 0 { "\nWHERE " } else { "\n  AND " };
            text += condition;
        }
        text
    }
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(0..self.tables.len(), ", "))
    }
}

impl fmt::Display for Sql {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        self.parameters.iter().zip(1..).try_for_each(|(text, n)| write!(f, "\n-- ${n} = {text:?}"))
    }
}
