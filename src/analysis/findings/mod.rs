//! Why a step did what it did. Each rule reads the graph after a step or a moment, its patch, and the probe's evidence.
//!
//! A false explanation is worse than none, so every rule here prefers silence to a guess.

mod access;
mod aliases;
mod caches;
mod class_attributes;
mod context;
mod copies;
mod defaults;
mod descriptors;
mod errors;
mod evidence;
mod explainer;
mod explanation;
mod function_names;
mod inner_structures;
mod keys;
mod loops;
mod lost_changes;
mod memory;
mod mentions;
mod ownership;
mod place;
mod repeats;
mod returned;
mod rules;
mod second_instances;
mod setters;
mod shared_parts;
mod sharing;
mod stacks;
mod stale_values;
#[cfg(test)]
mod tests;
mod variables;
mod views;

pub use evidence::Evidence;
pub use explainer::{Explained, Explainer};
