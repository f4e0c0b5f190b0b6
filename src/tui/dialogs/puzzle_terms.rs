//! The gallery's index. A puzzle's question tells a story, while people search by the usual name of its subject.

use super::word_search::Searchable;
use crate::workspace::gallery::Puzzle;

/// A puzzle that is not listed is still found by its name, question and source.
pub const TERMS: &[(&str, &str)] = &[
    ("alias-or-rebind", "assign variable reference both lists plus equals"),
    ("is-or-equals", "== same value operator difference"),
    ("shared-default", "mutable default argument function remembers keeps between calls"),
    ("class-shared", "class variable list instances data"),
    ("shadowed-class-attribute", "static variable counter increment self"),
    ("shallow-copy", "deep deepcopy nested dict list"),
    ("repeated-element", "multiply * nested list of lists column"),
    ("lost-write", "temporary getter setitem ignored chained"),
    ("rebound-parameter", "function variable reference value caller outside reassign"),
    ("setter-bypassed", "property validation private underscore called"),
    ("inert-descriptor", "add dynamically returns"),
    ("late-binding", "lambda loop last value capture functions"),
    ("view-write", "memoryview buffer bytearray"),
    ("none-result", "returns append reverse shuffle in place NoneType"),
    ("mutated-key", "hash KeyError set lookup"),
    ("leaked-list", "getter returns internal private"),
    ("stale-values", "variable update list dict value"),
    ("attribute-or-item", "dot notation dict key brackets"),
    ("bound-methods", "id name"),
    ("added-at-run-time", "monkey patch existing instance missing positional argument"),
    ("getattr-on-metaclass", "class static AttributeError"),
    ("augmented-item", "tuple list += TypeError"),
    ("slice-or-view", "numpy array"),
    ("instance-cache", "singleton __new__ __init__ twice"),
    ("sentinel-default", "optional argument missing"),
    ("lazy-dict", "defaultdict __missing__"),
    ("used-up-iterator", "empty twice once time map filter zip"),
    ("star-unpacking", "asterisk ** keys"),
    ("cached-mutable", "lru_cache memoize result"),
    ("changed-while-iterating", "remove delete list loop skips elements size RuntimeError"),
    ("raised-but-changed", "+= TypeError"),
    ("missing-attribute", "AttributeError"),
    ("missing-protocol", "TypeError iterable subscriptable callable unhashable"),
    ("wrong-call", "TypeError takes positional self method"),
    ("like-properties", "descriptor getter setter repeat"),
    ("average-attribute", "mean sum"),
    ("method-for-each", "methodcaller map"),
    ("string-for-list", "characters split tuple comma"),
    ("deep-astuple", "dataclass asdict"),
];

pub(super) fn searchable(puzzle: &Puzzle) -> Searchable {
    let terms = TERMS.iter().find(|(name, _)| *name == puzzle.name).map_or("", |(_, terms)| terms);
    Searchable::new(&format!("{} {} {terms}", puzzle.name, puzzle.question), puzzle.source)
}
