//! The codes, and the rule that finds each.

use super::context::Context;
use super::explanation::Explanations;
use super::{
    aliases, caches, class_attributes, copies, defaults, descriptors, function_names, keys, loops, lost_changes,
    repeats, setters, stale_values, variables, views,
};

pub const CLASS_SHARED: &str = "class-shared";
pub const SHALLOW_COPY: &str = "shallow-copy";
pub const INERT_DESCRIPTOR: &str = "inert-descriptor";
pub const REPEATED_ELEMENT: &str = "repeated-element";

/// A test does these things on purpose, to see that its subject withstands them. In a test's own line they are notes.
pub const PROVOKED_BY_TESTS: [&str; 7] = [
    "raised-but-changed",
    "shadowed-class-attribute",
    "lost-write",
    "setter-bypassed",
    INERT_DESCRIPTOR,
    "view-write",
    "mutated-key",
];

/// What makes two explanations of one code the same, so that a run reports only the first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Identity {
    /// The object or attribute at fault, whichever line touches it.
    Cause,
    /// The line at fault, whichever objects it works on.
    Line,
    /// Either of these. Such a rule also gives way to any other that explains the same change.
    Remark,
}

pub struct Rule {
    pub code: &'static str,
    pub identity: Identity,
    pub explain: for<'a> fn(&'a Context<'a>) -> Explanations<'a>,
}

const fn rule(
    code: &'static str,
    identity: Identity,
    explain: for<'a> fn(&'a Context<'a>) -> Explanations<'a>,
) -> Rule {
    Rule { code, identity, explain }
}

/// In the order in which a step lists them.
pub const RULES: [Rule; 21] = [
    rule("raised-but-changed", Identity::Line, lost_changes::raised_but_changed),
    rule("changed-while-iterating", Identity::Line, loops::disturbed),
    rule("shared-default", Identity::Cause, defaults::shared),
    rule(CLASS_SHARED, Identity::Cause, class_attributes::shared),
    rule("cached-mutable", Identity::Cause, caches::mutated),
    rule("shadowed-class-attribute", Identity::Cause, class_attributes::shadowed),
    rule(SHALLOW_COPY, Identity::Line, copies::shallow),
    rule(REPEATED_ELEMENT, Identity::Line, repeats::repeated),
    rule("lost-write", Identity::Line, lost_changes::lost_write),
    rule("rebound-parameter", Identity::Line, lost_changes::rebound_parameter),
    rule("setter-bypassed", Identity::Cause, setters::bypassed),
    rule(INERT_DESCRIPTOR, Identity::Line, descriptors::inert),
    rule("late-binding", Identity::Cause, variables::late_binding),
    rule("view-write", Identity::Cause, views::written),
    rule("none-result", Identity::Line, variables::none_result),
    rule("mutated-key", Identity::Cause, keys::mutated),
    rule("used-up-iterator", Identity::Line, loops::used_up),
    rule("argument-mutated", Identity::Remark, aliases::argument_mutated),
    rule("changed-through-alias", Identity::Remark, aliases::changed_through_alias),
    rule("stale-value", Identity::Remark, stale_values::stale),
    rule("other-name", Identity::Line, function_names::other_name),
];
