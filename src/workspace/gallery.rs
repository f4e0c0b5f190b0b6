//! The puzzles of examples/puzzles, embedded in the binary.

/// A script that shows a surprise and then its fix.
#[derive(Clone, Copy, Debug)]
pub struct Puzzle {
    pub name: &'static str,
    /// The comment on the script's first line.
    pub question: &'static str,
    pub source: &'static str,
}

macro_rules! embed {
    ($($name:literal,)*) => {
        [$(($name, include_str!(concat!("../../examples/puzzles/", $name, ".py")))),*]
    };
}

/// In the order of a course: the basics, one puzzle for each finding, some idioms, then the rarer corners.
const SOURCES: &[(&str, &str)] = &embed![
    "alias-or-rebind",
    "is-or-equals",
    "shared-default",
    "class-shared",
    "shadowed-class-attribute",
    "shallow-copy",
    "repeated-element",
    "lost-write",
    "rebound-parameter",
    "setter-bypassed",
    "inert-descriptor",
    "late-binding",
    "view-write",
    "none-result",
    "mutated-key",
    "cached-mutable",
    "changed-while-iterating",
    "used-up-iterator",
    "raised-but-changed",
    "missing-protocol",
    "wrong-call",
    "missing-attribute",
    "like-properties",
    "average-attribute",
    "method-for-each",
    "string-for-list",
    "leaked-list",
    "stale-values",
    "attribute-or-item",
    "forwarding-dict",
    "proxy-or-copy",
    "bound-methods",
    "added-at-run-time",
    "getattr-on-metaclass",
    "augmented-item",
    "subclass-slice",
    "slice-or-view",
    "instance-cache",
    "sentinel-default",
    "callable-enum",
    "lazy-dict",
    "star-unpacking",
    "deep-astuple",
];

pub fn puzzles() -> Vec<Puzzle> {
    let question = |source: &'static str| source.lines().next().unwrap_or_default().trim_start_matches("# ");
    SOURCES.iter().map(|&(name, source)| Puzzle { name, question: question(source), source }).collect()
}
