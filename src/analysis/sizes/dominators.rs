//! Lengauer and Tarjan's method for dominators, in its simple form: O(m log n) on any graph, and without recursion.
//!
//! A node dominates another when every path from the root to the other passes through it.

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
}

/// The nearest dominator of each node. Nodes are numbered in the order of a depth-first search from node 0, `parents`
/// is the tree of that search, and `other_edges` are the edges outside it.
pub fn immediate_dominators(parents: Vec<u32>, mut other_edges: Vec<Edge>) -> Vec<u32> {
    if other_edges.is_empty() {
        return parents;
    }
    other_edges.sort_unstable_by_key(|edge| edge.to);
    let count = parents.len();
    let mut forest = Forest::new(count);
    let mut dominators = vec![0; count];
    // For each node, a linked list of the nodes whose semidominator it is.
    let mut first_waiting = vec![NONE; count];
    let mut next_waiting = vec![NONE; count];
    for node in (1..count).rev() {
        let parent = parents[node];
        let mut semidominator = parent;
        while let Some(edge) = other_edges.pop_if(|edge| edge.to as usize == node) {
            let lowest = forest.lowest_above(edge.from);
            semidominator = semidominator.min(forest.semidominators[lowest as usize]);
        }
        forest.semidominators[node] = semidominator;
        forest.ancestors[node] = parent;
        next_waiting[node] = first_waiting[semidominator as usize];
        first_waiting[semidominator as usize] = node as u32;

        let mut waiting = std::mem::replace(&mut first_waiting[parent as usize], NONE);
        while waiting != NONE {
            let lowest = forest.lowest_above(waiting);
            let is_bypassed = forest.semidominators[lowest as usize] < parent;
            dominators[waiting as usize] = if is_bypassed { lowest } else { parent };
            waiting = next_waiting[waiting as usize];
        }
    }
    // A node whose semidominator can be bypassed has the same dominator as the node that was noted for it.
    for node in 1..count {
        if dominators[node] != forest.semidominators[node] {
            dominators[node] = dominators[dominators[node] as usize];
        }
    }
    dominators
}

/// The part of the search tree that has been dealt with, with its paths compressed.
struct Forest {
    ancestors: Vec<u32>,
    semidominators: Vec<u32>,
    /// Of the nodes between each node and its entry in `ancestors`, the one with the lowest semidominator.
    lowest: Vec<u32>,
    path: Vec<usize>,
}

impl Forest {
    fn new(count: usize) -> Forest {
        let themselves: Vec<u32> = (0..count as u32).collect();
        Forest {
            ancestors: vec![NONE; count],
            semidominators: themselves.clone(),
            lowest: themselves,
            path: Vec::new(),
        }
    }

    /// The node with the lowest semidominator on the way from `start` up to the root of its tree, the root left out.
    fn lowest_above(&mut self, start: u32) -> u32 {
        let mut node = start as usize;
        while self.ancestors[node] != NONE && self.ancestors[self.ancestors[node] as usize] != NONE {
            self.path.push(node);
            node = self.ancestors[node] as usize;
        }
        while let Some(node) = self.path.pop() {
            let ancestor = self.ancestors[node] as usize;
            let offered = self.lowest[ancestor];
            if self.semidominators[offered as usize] < self.semidominators[self.lowest[node] as usize] {
                self.lowest[node] = offered;
            }
            self.ancestors[node] = self.ancestors[ancestor];
        }
        self.lowest[start as usize]
    }
}
