//! Each classic join in a few lines, and the steps that each line takes.

use joins::Step;

/// A step, with what came of its test. `a` is the ancestor, and `d` the descendant.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Event {
    /// A comparison found that `a` ends before `d`.
    Before,
    /// It found that `a` does not begin before `d`.
    After,
    /// It found `d` within `a`.
    Within,
    /// A comparison with an `a` that is on the stack.
    Stacked,
    Emit,
    Push,
    Pop,
    PassAncestor,
    PassDescendant,
    SkipAncestors,
    SkipDescendants,
    Seek,
}

use Event::*;

/// A line's text, and each event that happens in it with what follows. If that is empty, the
/// comparison decides whether the two are a pair.
pub type Line = (&'static str, &'static [(Event, &'static str)]);

const WRITE: Line = ("    if they are a pair, write it", &[(Emit, "write it")]);
const POP: Line = ("  pop each a that ends before d", &[(Pop, "pop it")]);
const TEST_STACK: Line = ("  test d against the stack, or for a child its top", &[(Stacked, "")]);

const MERGE: &[Line] = &[
    (
        "find the next document that both lists have",
        &[(PassAncestor, "step over it"), (PassDescendant, "step over it")],
    ),
    ("for each a in it:", &[]),
    ("  test each d in it", &[(Before, "no pair"), (After, "no pair"), (Within, "")]),
    WRITE,
];

const MPMGJN: &[Line] = &[
    ("for each a:", &[(PassAncestor, "its scan found nothing, so take the next a")]),
    (
        "  move the mark past each d that begins before a",
        &[(PassDescendant, "move the mark past it")],
    ),
    ("  test each d from the mark on", &[(Within, "")]),
    ("    if a ends before d, stop", &[(Before, "stop the scan")]),
    WRITE,
];

const STACK_TREE: &[Line] = &[
    ("for each d:", &[]),
    POP,
    (
        "  test each further a that begins before d",
        &[(Within, "keep it"), (Before, "it is of no more use")],
    ),
    ("    if it contains d, push it", &[(Push, "push it")]),
    ("    or else step over it", &[(PassAncestor, "step over it")]),
    ("  if the stack is empty, step over d", &[(PassDescendant, "step over it")]),
    TEST_STACK,
    WRITE,
];

const INDEX_ON_DESCENDANTS: &[Line] = &[
    ("for each a, since that list is the shorter:", &[]),
    (
        "  seek the first d that begins after a",
        &[(Seek, "search the index for the first descendant after its begin")],
    ),
    ("  test each d from there on", &[(Within, "")]),
    ("    if a ends before d, stop", &[(Before, "stop the scan")]),
    WRITE,
];

const INDEX_ON_ANCESTORS: &[Line] = &[
    ("for each d, since that list is the shorter:", &[]),
    (
        "  seek the first a that could reach d",
        &[(Seek, "search the index, as far back as an a can reach")],
    ),
    ("  test each a from there on", &[(Within, ""), (Before, "no pair")]),
    ("    if a does not begin before d, stop", &[(After, "no a from here on can contain it")]),
    WRITE,
];

const B_PLUS: &[Line] = &[
    ("for each d that is not skipped:", &[]),
    POP,
    (
        "  test each further a that begins before d",
        &[(Within, "keep it"), (Before, "it is of no more use")],
    ),
    ("    if it contains d, push it", &[(Push, "push it")]),
    (
        "    or else skip it, and all that it contains",
        &[(SkipAncestors, "jump past it and all within it, by the index")],
    ),
    (
        "  if the stack is empty, skip to the first d after the next a",
        &[(SkipDescendants, "jump to the first descendant after that, by the index")],
    ),
    TEST_STACK,
    WRITE,
];

const ZIGZAG: &[Line] = &[
    ("for each a that is not skipped:", &[]),
    (
        "  zig: go to the first d that begins after a",
        &[
            (PassDescendant, "try one step"),
            (SkipDescendants, "a step was not enough, so jump by the index"),
        ],
    ),
    (
        "  zag: go past each a that ends before that d",
        &[
            (Before, "it is of no more use"),
            (PassAncestor, "try one step"),
            (SkipAncestors, "a step was not enough, so jump by the index"),
        ],
    ),
    ("  test each d from there, until one begins after a ends", &[(Within, "")]),
    WRITE,
];

/// The lines of the join called `name`, which took these `steps`. Most joins have none.
pub fn of(name: &str, steps: &[Step]) -> &'static [Line] {
    match name {
        "merge" => MERGE,
        "mpmgjn" => MPMGJN,
        "stack-tree" | "no-index" => STACK_TREE,
        "inlj" if steps.first().is_some_and(|seek| seek.descendant.is_some()) => INDEX_ON_ANCESTORS,
        "inlj" => INDEX_ON_DESCENDANTS,
        "bplus" | "bplus-sp" | "bplus-psp" => B_PLUS,
        "zigzag" | "zigzag-memory" => ZIGZAG,
        _ => &[],
    }
}
