//! Puts a join's steps into words: what was tested, what came out, and what follows.
//!
//! A join reports only which rows a step is about. What holds between them is read from their numbers.

use super::listings::{Event, Line};
use corpus::Posting;
use joins::{Axis, Input, Step};
use reports::{Trace, TracedStep};

/// A posting, with what the sentences call it.
struct Named {
    posting: Posting,
    name: String,
}

/// An ancestor and a descendant.
struct Meeting {
    a: Named,
    d: Named,
    axis: Axis,
}

impl Meeting {
    fn event(&self) -> Event {
        let Posting { doc, begin, end, .. } = self.a.posting;
        let reach =
            if let Axis::Within(most) = self.axis { begin.0.saturating_add(most) } else { end.0 };
        if self.a.posting.key() >= self.d.posting.key() {
            Event::After
        } else if doc < self.d.posting.doc || reach < self.d.posting.begin.0 {
            Event::Before
        } else {
            Event::Within
        }
    }

    /// Where the two lie.
    fn fact(&self) -> String {
        let [a, d] = [&self.a.name, &self.d.name];
        let is_one_document = self.a.posting.doc == self.d.posting.doc;
        match (self.event(), self.axis) {
            (Event::After, _) if !is_one_document => {
                format!("{d} is in an earlier document than {a}")
            }
            (Event::Before, _) if !is_one_document => {
                format!("{a} is in an earlier document than {d}")
            }
            (Event::After, _) if self.a.posting == self.d.posting => format!("{d} is {a} itself"),
            (Event::After, _) => format!("{d} begins before {a}"),
            (Event::Before, Axis::Within(most)) => {
                format!("{a} begins over {most} positions before {d}")
            }
            (Event::Before, _) => format!("{a} ends before {d}"),
            (_, Axis::Within(most)) => format!("{a} begins at most {most} positions before {d}"),
            _ => format!("{a} contains {d}"),
        }
    }

    /// The same, with what else the axis asks of a pair.
    fn whole_fact(&self) -> String {
        let Posting { begin, end, level, .. } = self.a.posting;
        let below = self.d.posting;
        let more = match self.axis {
            Axis::Child if level + 1 == below.level => {
                format!(", which has a child's level, {}", below.level)
            }
            Axis::Child => {
                format!(", which has level {} where a child has {}", below.level, level + 1)
            }
            Axis::Tight if begin.0 + 1 == below.begin.0 && below.end.0 + 1 == end.0 => {
                ", and nothing else".into()
            }
            Axis::Tight => ", but more too".into(),
            _ => String::new(),
        };
        self.fact() + if self.event() == Event::Within { &more } else { "" }
    }
}

fn named(side: usize, row: u32, input: &Input<'_>, tree: &Trace) -> Named {
    let posting = [input.ancestors, input.descendants][side][row as usize];
    let name = &tree.nodes[[&tree.ancestors, &tree.descendants][side][row as usize]].name;
    // Only a descendant's begin decides where it lies.
    let name = if side == 0 {
        format!("{name} ({}, {})", posting.begin.0, posting.end.0)
    } else {
        format!("{name} {}", posting.begin.0)
    };
    Named { posting, name }
}

/// The event of a step that is no comparison, and what follows from it in any join.
fn plain_event(step: &Step) -> (Event, &'static str) {
    match (step.action, step.ancestor) {
        ("emit", _) => (Event::Emit, "write it"),
        ("push", _) => (Event::Push, "push it"),
        ("pop", _) => (Event::Pop, "pop it"),
        ("seek", _) => (Event::Seek, "search the index"),
        ("pass", Some(_)) => (Event::PassAncestor, "step over it"),
        ("pass", None) => (Event::PassDescendant, "step over it"),
        (_, Some(_)) => (Event::SkipAncestors, "jump ahead"),
        (_, None) => (Event::SkipDescendants, "jump ahead"),
    }
}

/// The steps of a join that has this `listing`, on the lists of `input`, whose nodes `tree` names.
pub fn explain(
    steps: &[Step],
    listing: &[Line],
    input: &Input<'_>,
    tree: &Trace,
) -> Vec<TracedStep> {
    let mut stack = Vec::new();
    let mut explained = Vec::new();
    for (nth, step) in steps.iter().enumerate() {
        let rows = [step.ancestor, step.descendant];
        let tested = rows.map(|row| row.or(step.cause));
        let [a, d] = [0, 1].map(|side| tested[side].map(|row| named(side, row, input, tree)));
        let lone = a.as_ref().or(d.as_ref()).map(|own| own.name.clone());
        let meeting = a.zip(d).map(|(a, d)| Meeting { a, d, axis: input.axis });
        let (event, usual) = match (step.action, &meeting) {
            ("compare", _) if stack.contains(&step.ancestor) => (Event::Stacked, ""),
            ("compare", meeting) => (meeting.as_ref().map_or(Event::Within, Meeting::event), ""),
            _ => plain_event(step),
        };
        let in_line = |(line, (_, events)): (usize, &Line)| {
            Some((line, events.iter().find(|(own, _)| *own == event)?.1))
        };
        let (line, follows) = listing.iter().enumerate().find_map(in_line).unzip();
        let follows = follows.unwrap_or(usual);
        let is_written = steps.get(nth + 1).is_some_and(|next| next.action == "emit");
        let sentence = match (meeting, lone) {
            (Some(both), _) if event == Event::Emit => {
                format!("{} and {} are a pair: {follows}.", both.a.name, both.d.name)
            }
            // Without its lines, it is not known when a join writes its pairs.
            (Some(both), _) if follows.is_empty() && line.is_none() => {
                format!("{}.", both.whole_fact())
            }
            (Some(both), _) if follows.is_empty() => {
                format!("{}: {}.", both.whole_fact(), if is_written { "a pair" } else { "no pair" })
            }
            (Some(both), _) => format!("{}: {follows}.", both.fact()),
            (None, Some(name)) if event == Event::PassDescendant && line.is_some() => {
                format!("The stack is empty, so nothing contains {name}: {follows}.")
            }
            (None, Some(name)) => format!("Next is {name}: {follows}."),
            (None, None) => {
                format!("A step of the kind `{}`, whose rows the join does not name.", step.action)
            }
        };
        match event {
            Event::Push => stack.push(step.ancestor),
            Event::Pop => _ = stack.pop(),
            _ => {}
        }
        explained.push(TracedStep { action: step.action, rows, tested, line, sentence });
    }
    explained
}
