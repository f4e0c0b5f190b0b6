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
mod keys;
mod loops;
mod lost_changes;
mod memory;
mod mentions;
mod ownership;
mod place;
mod repeats;
mod rules;
mod setters;
mod shared_parts;
mod stale_values;
mod variables;
mod views;

pub use evidence::Evidence;
pub use explainer::{Explained, Explainer};

/// The findings of a step that is taken alone.
pub fn explain(
    graph: &crate::graph::Graph,
    referrers: &super::referrers::Referrers,
    patch: &crate::graph::Patch,
    evidence: &[serde_json::Value],
) -> Vec<crate::graph::Finding> {
    let evidence = serde_json::from_value(evidence.into()).unwrap_or_default();
    let step = crate::graph::Step { patch: patch.clone(), ..Default::default() };
    let changes = super::changes::Changes::of(graph, referrers, patch);
    let Explained { findings, notes: _notes } =
        Explainer::default().end_step(graph, referrers, &step, &changes, 1, evidence);
    findings
}

pub fn evidence_of_plain_edit(copied: &[crate::graph::ObjectId]) -> serde_json::Value {
    serde_json::json!({"kind": "plain-edit", "copied": copied.iter().map(|id| id.0).collect::<Vec<_>>()})
}
