//! Why a step did what it did. Each finding reads the graph after the step, its patch, and the probe's evidence.
//!
//! A false explanation is worse than none, so every rule here prefers silence to a guess.

mod class_attributes;
mod copies;
mod defaults;
mod descriptors;
mod evidence;
mod keys;
mod lost_changes;
mod repeats;
mod scene;
mod setters;
mod variables;
mod views;

use super::referrers::Referrers;
use crate::graph::python_text::printable;
use crate::graph::{Finding, Graph, Patch};
pub use evidence::of_plain_edit as evidence_of_plain_edit;
use scene::{Explanation, Explanations, Scene};

/// More of one code in one step would only bury the others.
const MOST_OF_A_CODE: usize = 3;

type Rule = for<'a> fn(&'a Scene<'a>) -> Explanations<'a>;

const RULES: [(&str, Rule); 13] = [
    ("shared-default", defaults::shared),
    ("class-shared", class_attributes::shared),
    ("shadowed-class-attribute", class_attributes::shadowed),
    ("shallow-copy", copies::shallow),
    ("repeated-element", repeats::repeated),
    ("lost-write", lost_changes::lost_write),
    ("rebound-parameter", lost_changes::rebound_parameter),
    ("setter-bypassed", setters::bypassed),
    ("inert-descriptor", descriptors::inert),
    ("late-binding", variables::late_binding),
    ("view-write", views::written),
    ("none-result", variables::none_result),
    ("mutated-key", keys::mutated),
];

/// The findings of one step.
pub fn explain(graph: &Graph, referrers: &Referrers, patch: &Patch, evidence: &[serde_json::Value]) -> Vec<Finding> {
    let scene = Scene::new(graph, referrers, patch, evidence);
    let mut findings = Vec::new();
    for (code, rule) in RULES {
        let mut causes = Vec::new();
        for Explanation { cause, message, paths } in rule(&scene) {
            if !causes.contains(&cause) {
                causes.push(cause);
                findings.push(Finding { code: code.to_owned(), message: printable(message), paths, stack: Vec::new() });
            }
            if causes.len() == MOST_OF_A_CODE || scene.is_exhausted() {
                break;
            }
        }
        scene.renew_effort();
    }
    findings
}
