//! Questions about a graph, as pure functions of the graph and its patches.

pub mod changes;
pub mod findings;
mod incoming;
pub mod members;
pub mod outcome;
pub mod paths;
pub mod protocols;
pub mod referrers;
