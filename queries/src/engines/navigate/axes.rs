//! The nodes of the trees, and the walk from one of them along each axis.

use crate::syntax::Axis;
use corpus::{Element, Index, NO_PARENT};
use std::iter::{empty, once, once_with, successors};
use std::ops::Range;

/// Nodes of one kind sort in document order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Node {
    /// The parent of this root element.
    Document(u32),
    Element(u32),
    Attribute(u32),
    /// The words between two tags, by the position of the first.
    Text(u32),
    Word(u32),
    ValueWord {
        position: u32,
        attribute: u32,
    },
}

pub(super) type Walk<'a> = Box<dyn Iterator<Item = Node> + 'a>;

fn element(index: &Index, number: u32) -> Element {
    index.elements()[number as usize]
}

/// The number of the first element that begins at or after `position`.
fn first_from(index: &Index, position: u32) -> u32 {
    index.elements().partition_point(|element| element.begin < position) as u32
}

/// The texts that are children of an element.
fn texts(index: &Index, parent: u32) -> impl Iterator<Item = Node> + '_ {
    let Element { begin, end, .. } = element(index, parent);
    let children = || index.children(parent).map(|child| element(index, child));
    let tags_before = once(begin).chain(children().map(|child| child.end));
    let tags_after = children().map(|child| child.begin).chain([end]);
    let gaps = tags_before.zip(tags_after).filter(|(before, after)| before + 1 < *after);
    gaps.map(|(before, _)| Node::Text(before + 1))
}

impl Node {
    /// What sorts documents, elements and words together in document order.
    pub fn place(self, index: &Index) -> (u32, bool) {
        match self {
            Node::Document(root) => (element(index, root).begin, false),
            Node::Element(number) => (element(index, number).begin, true),
            Node::Text(position) | Node::Word(position) => (position, true),
            Node::Attribute(_) | Node::ValueWord { .. } => (0, true),
        }
    }

    /// The numbers of the elements at and under it.
    pub fn subtree(self, index: &Index) -> Range<u32> {
        match self {
            Node::Document(top) | Node::Element(top) => top..element(index, top).after,
            _ => 0..0,
        }
    }

    pub fn parent(self, index: &Index) -> Option<Node> {
        Some(match self {
            Node::Document(_) => return None,
            Node::Element(number) => match element(index, number).parent {
                NO_PARENT => Node::Document(number),
                parent => Node::Element(parent),
            },
            Node::Attribute(number) => Node::Element(index.attributes()[number as usize].owner),
            Node::Text(position) | Node::Word(position) => {
                Node::Element(index.element_at(position))
            }
            Node::ValueWord { attribute, .. } => Node::Attribute(attribute),
        })
    }

    /// The nodes on `axis`, in its order. Texts are among them only `with_texts`.
    pub fn along(self, index: &Index, axis: Axis, with_texts: bool) -> Walk<'_> {
        let upwards = move |first: Option<Node>| successors(first, move |node| node.parent(index));
        match axis {
            Axis::Itself => Box::new(once(self)),
            Axis::Parent => Box::new(self.parent(index).into_iter()),
            Axis::Ancestor => Box::new(upwards(self.parent(index))),
            Axis::AncestorOrSelf => Box::new(upwards(Some(self))),
            Axis::Descendant => self.descendants(index, with_texts),
            Axis::DescendantOrSelf => {
                let below = once_with(move || self.descendants(index, with_texts));
                Box::new(once(self).chain(below.flatten()))
            }
            _ => match self.parent(index) {
                Some(Node::Element(parent)) => self.sideways(index, axis, parent),
                // Nothing lies beside a root or a document.
                _ => Box::new(empty()),
            },
        }
    }

    fn descendants(self, index: &Index, with_texts: bool) -> Walk<'_> {
        let Range { start: top, end: after } = self.subtree(index);
        let elements =
            (top + u32::from(matches!(self, Node::Element(_)))..after).map(Node::Element);
        if !with_texts {
            return Box::new(elements);
        }
        let mut nodes: Vec<Node> = elements.collect();
        nodes.extend((top..after).flat_map(|parent| texts(index, parent)));
        nodes.sort_by_key(|node| node.place(index));
        Box::new(nodes.into_iter())
    }

    /// The following and the preceding elements or siblings of a child of `parent`.
    fn sideways(self, index: &Index, axis: Axis, parent: u32) -> Walk<'_> {
        let (begin, _) = self.place(index);
        // The elements below `before` begin before this node, and those from `after` on after it.
        let (before, after) = match self {
            Node::Element(number) => (number, element(index, number).after),
            _ => (first_from(index, begin), first_from(index, begin)),
        };
        // A walk in either direction leaves its document at a root.
        let is_no_root = move |&number: &u32| element(index, number).level > 0;
        match axis {
            Axis::Following => {
                let later = after..index.elements().len() as u32;
                Box::new(later.take_while(is_no_root).map(Node::Element))
            }
            Axis::Preceding => {
                let earlier = (0..before).rev().take_while(is_no_root);
                let has_ended = move |&number: &u32| element(index, number).end < begin;
                Box::new(earlier.filter(has_ended).map(Node::Element))
            }
            Axis::FollowingSibling => {
                let end = element(index, parent).after;
                let child = move |number: u32| (number < end).then_some(number);
                let next = move |&sibling: &u32| child(element(index, sibling).after);
                Box::new(successors(child(after), next).map(Node::Element))
            }
            _ => {
                // The element just before a child is its parent, or lies in its previous sibling.
                let child_before = move |number: u32| {
                    let upwards = successors(Some(number - 1), |&e| Some(element(index, e).parent));
                    upwards.take_while(|&e| e != parent).last()
                };
                let previous = move |&sibling: &u32| child_before(sibling);
                Box::new(successors(child_before(before), previous).map(Node::Element))
            }
        }
    }
}
