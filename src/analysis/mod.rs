//! Questions about a graph, as pure functions of the graph and its patches.

pub mod changes;
pub mod compare;
pub mod diff;
pub mod findings;
pub mod history;
pub mod members;
pub mod outcome;
mod pairing;
pub mod paths;
pub mod protocols;
pub mod referrers;
pub mod search;
pub mod sharing;
pub mod sizes;
pub mod table;
#[cfg(test)]
mod tests;
