//! The provenance graph as lines to read: branches indented, and long runs of steps folded.

use std::collections::HashSet;

use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::provenance::{Node, Provenance};

/// A longer run of steps without branches or marks is folded, except for its last few.
const LONGEST_OPEN_RUN: usize = 8;
const LAST_FEW: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// A heading that names the author of a root, or of a branch from someone else's step.
    Author(MemberId),
    Step(NodeId),
    /// A folded run of steps that starts at `first`.
    Fold {
        first: NodeId,
        steps: usize,
        to_insight: bool,
        is_open: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Line {
    pub depth: usize,
    pub item: Item,
}

pub struct Folds<'a> {
    /// The nodes at which insights were saved.
    pub insights: &'a HashSet<NodeId>,
    /// The first step on each branch that is new to the member.
    pub first_new: &'a HashSet<NodeId>,
    /// The folds that have been opened, by their first step.
    pub opened: &'a HashSet<NodeId>,
    pub head: Option<NodeId>,
}

/// Lays the graph out as lines. A step is continued by its author's newest child. Its other
/// children are side branches, which are indented just below it.
pub fn outline(graph: &Provenance, folds: &Folds) -> Vec<Line> {
    let mut lines = Vec::new();
    let roots: Vec<&Node> = graph
        .nodes()
        .filter(|node| graph.parent(node.id).is_none())
        .collect();
    let mut waiting: Vec<(&Node, usize, bool)> = roots
        .into_iter()
        .rev()
        .map(|root| (root, 0, true))
        .collect();
    while let Some((mut node, depth, names_author)) = waiting.pop() {
        let mut add = |item| lines.push(Line { depth, item });
        if names_author {
            add(Item::Author(node.author));
        }
        let mut run = Vec::new();
        while let Some(only_child) = plain_child(graph, node, folds) {
            run.push(node.id);
            node = only_child;
        }
        let to_insight = folds.insights.contains(&node.id);
        let folded = match run.len() {
            steps @ 2.. if to_insight => steps,
            steps if steps > LONGEST_OPEN_RUN => steps - LAST_FEW,
            _ => 0,
        };
        let is_open = folded == 0 || folds.opened.contains(&run[0]);
        if folded > 0 {
            add(Item::Fold {
                first: run[0],
                steps: folded,
                to_insight,
                is_open,
            });
        }
        run.iter()
            .skip(if is_open { 0 } else { folded })
            .chain([&node.id])
            .for_each(|&id| add(Item::Step(id)));

        let onwards = graph
            .children(node.id)
            .find(|child| child.author == node.author);
        waiting.extend(onwards.map(|child| (child, depth, false)));
        let branches = graph
            .children(node.id)
            .filter(|child| Some(child.id) != onwards.map(|child| child.id));
        waiting.extend(branches.map(|child| (child, depth + 1, child.author != node.author)));
    }
    lines
}

/// Returns a step's only child, if the step can be folded: it has no branch, mark or insight, and
/// is not the member's position.
fn plain_child<'a>(graph: &'a Provenance, node: &Node, folds: &Folds) -> Option<&'a Node> {
    let mut children = graph.children(node.id);
    let is_landmark = !node.marks.is_empty()
        || folds.insights.contains(&node.id)
        || folds.first_new.contains(&node.id)
        || folds.head == Some(node.id);
    children
        .next()
        .filter(|child| child.author == node.author && !is_landmark && children.next().is_none())
}

#[cfg(test)]
mod tests {
    use sightline_shared::provenance::{Change, Deed, Entry};

    use super::*;

    /// Nodes numbered from 0, each with its author and parent.
    fn graph(nodes: impl IntoIterator<Item = (u64, Option<u64>)>) -> Provenance {
        let mut graph = Provenance::default();
        for (id, (author, parent)) in (0..).zip(nodes) {
            let deed = Deed::Node {
                shown: false,
                id: NodeId(id),
                parent: parent.map(NodeId),
                change: Change::View(Default::default()),
            };
            graph.record(&Entry {
                member: MemberId(author),
                at: 0,
                interactions: 0,
                deed,
            });
        }
        graph
    }

    fn read(graph: &Provenance, insights: &[u64], opened: &[u64]) -> Vec<String> {
        let [insights, opened] =
            [insights, opened].map(|ids| ids.iter().copied().map(NodeId).collect());
        let words = |Line { depth, item }| match item {
            Item::Author(member) => format!("{}by {}", " ".repeat(depth), member.0),
            Item::Step(id) => format!("{}{}", " ".repeat(depth), id.0),
            Item::Fold { steps, .. } => format!("+{steps}"),
        };
        outline(
            graph,
            &Folds {
                insights: &insights,
                first_new: &HashSet::new(),
                opened: &opened,
                head: None,
            },
        )
        .into_iter()
        .map(words)
        .collect()
    }

    #[test]
    fn abandoned_and_borrowed_branches_are_indented() {
        let graph = graph([(7, None), (7, Some(0)), (7, Some(0)), (8, Some(2))]);
        assert_eq!(
            read(&graph, &[], &[]),
            ["by 7", "0", " 1", "2", " by 8", " 3"]
        );
    }

    #[test]
    fn the_steps_to_an_insight_fold_and_open() {
        let graph = graph((0..5u64).map(|id| (7, id.checked_sub(1))));
        assert_eq!(read(&graph, &[3], &[]), ["by 7", "+3", "3", "4"]);
        assert_eq!(
            read(&graph, &[3], &[0]),
            ["by 7", "+3", "0", "1", "2", "3", "4"]
        );
    }

    #[test]
    fn ten_thousand_steps_in_a_row_read_as_six_lines() {
        let graph = graph((0..10_000u64).map(|id| (7, id.checked_sub(1))));
        assert_eq!(
            read(&graph, &[], &[]),
            ["by 7", "+9996", "9996", "9997", "9998", "9999"]
        );
    }
}
