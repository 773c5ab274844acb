//! Structure indexes (Kaushik et al., section 2.3): a partition of the elements into classes, with
//! an edge wherever an element of one class is the parent of an element of another.

mod chains;
mod shortcut;

pub(crate) use chains::Chains;
pub(crate) use shortcut::Check;

use crate::indexes::summary::{ROOT, Summary};
use crate::syntax::Step;
use corpus::{Index, Term};
use joins::IndexCost;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::time::{Duration, Instant};

/// Which elements share a class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Partition {
    /// The 1-Index: those with the same path from the root.
    Paths,
    /// A(k): those that agree in their own name and their `k` nearest ancestors'. A(0) is by label.
    Local(u32),
}

pub(crate) struct StructureIndex {
    partition: Partition,
    names: Vec<Option<u32>>,
    children: Vec<Vec<u32>>,
    class_of_element: Vec<u32>,
    /// For each class, the last walk that saw it; then the number of walks.
    seen: RefCell<(Vec<u64>, u64)>,
    build_time: Duration,
}

/// Numbers `keys` in order of first occurrence.
fn numbered<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<u32> {
    let mut known = FxHashMap::default();
    keys.map(|key| {
        let next = known.len() as u32;
        *known.entry(key).or_insert(next)
    })
    .collect()
}

impl StructureIndex {
    /// On trees, every such partition is a coarsening of the path summary. It derives one of its
    /// own, so that its build time is the whole of its price.
    pub fn of(index: &Index, partition: Partition) -> StructureIndex {
        let start = Instant::now();
        let structure = StructureIndex::new(&Summary::new(index), partition);
        StructureIndex { build_time: start.elapsed(), ..structure }
    }

    pub fn new(summary: &Summary, partition: Partition) -> StructureIndex {
        let paths = &summary.paths;
        let class_of_path: Vec<u32> = match partition {
            Partition::Paths => (0..paths.len() as u32).collect(),
            Partition::Local(k) => {
                (0..k).fold(numbered(paths.iter().map(|path| path.name)), |coarser, _| {
                    numbered(paths.iter().map(|path| (path.name, coarser[path.parent as usize])))
                })
            }
        };
        let classes = class_of_path.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut names, mut children) = (vec![None; classes], vec![Vec::new(); classes]);
        for (path, &class) in paths.iter().zip(&class_of_path).skip(1) {
            names[class as usize] = path.name;
            children[class_of_path[path.parent as usize] as usize].push(class);
        }
        for edges in &mut children {
            edges.sort_unstable();
            edges.dedup();
        }
        let class_of_element =
            summary.of_element.iter().map(|&path| class_of_path[path as usize]).collect();
        let seen = RefCell::new((vec![0; classes], 0));
        let build_time = Duration::ZERO;
        StructureIndex { partition, names, children, class_of_element, seen, build_time }
    }

    pub fn classes(&self) -> usize {
        self.names.len()
    }

    /// Its size is that of its nodes, its edges, and each element's id.
    pub fn cost(&self) -> IndexCost {
        let edges: usize = self.children.iter().map(|edges| size_of_val(&edges[..])).sum();
        let bytes = size_of_val(&self.names[..]) + edges + size_of_val(&self.class_of_element[..]);
        IndexCost::new(self.build_time, bytes as u64)
    }

    /// For each class, whether it is among `ids`.
    pub fn marked(&self, ids: &[u32]) -> Vec<bool> {
        let mut is_marked = vec![false; self.classes()];
        ids.iter().for_each(|&id| is_marked[id as usize] = true);
        is_marked
    }

    /// The index id of each posting of `term`: its own class, or for a word or attribute its element's.
    pub fn ids(&self, index: &Index, term: &Term) -> Vec<u32> {
        let mut ids = index.owners(term);
        ids.iter_mut().for_each(|owner| *owner = self.class_of_element[*owner as usize]);
        ids
    }

    /// The distinct classes one edge from `from`, or if not `once`, one or more.
    fn below(&self, from: &[u32], once: bool) -> Vec<u32> {
        let (seen, walk) = &mut *self.seen.borrow_mut();
        *walk += 1;
        let mut found = Vec::new();
        let mut visit = |class: u32, found: &mut Vec<u32>| {
            let children = self.children[class as usize].iter();
            found.extend(
                children.filter(|&&c| std::mem::replace(&mut seen[c as usize], *walk) != *walk),
            );
        };
        from.iter().for_each(|&class| visit(class, &mut found));
        let mut next = 0;
        while !once && next < found.len() {
            visit(found[next], &mut found);
            next += 1;
        }
        found
    }

    /// Evaluates `steps` on the index, ignoring their filters. For a last step to a word or an
    /// attribute, gives the classes that may hold it (Figure 3, steps 8 to 10).
    pub fn evaluate(&self, index: &Index, from: u32, steps: &[Step]) -> Vec<u32> {
        steps.iter().fold(vec![from], |mut classes, step| {
            if step.is_element() {
                let name = index.number(step.term());
                let is_any = *step.term() == Term::AnyElement;
                let fits = |class: &u32| is_any || self.names[*class as usize] == name;
                if classes == [ROOT] && !step.is_child() {
                    // Every class lies below the root, so there is no need to follow the edges.
                    classes = (0..self.classes() as u32).filter(fits).collect();
                } else {
                    classes = self.below(&classes, step.is_child());
                    classes.retain(fits);
                }
            } else if !step.is_child() {
                classes.extend(self.below(&classes, false));
                classes.sort_unstable();
                classes.dedup();
            }
            classes.retain(|&class| class != ROOT);
            classes
        })
    }
}
