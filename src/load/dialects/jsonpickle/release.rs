//! Chooses the way of counting. A file does not name its release, and often resolves under a wrong count too.
//!
//! The present count wins unless the file proves an older one. That an older one gives likelier types is only noted,
//! since real programs do put unlike things in like places. `only_older_gives_instances` is the one exception.

use super::count::{Count, Counting, MISFIT, count};
use super::shape::{Shape, leads_with_tag};
use super::unpack::Unpacked;
use crate::graph::{Graph, ObjectId, Tag};
use crate::load::document::Dialect;
use crate::load::tree::Json;

/// What the spelling of a file says of the release that wrote it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Age {
    Unknown,
    Old,
    Recent,
}

pub fn choose(
    graph: &Graph,
    documents: &[ObjectId],
    unpacked: &Unpacked,
    asked: Dialect,
    notes: &mut Vec<String>,
) -> (Dialect, Count) {
    let count_as = |dialect| count(graph, documents, unpacked, counting_of(dialect));
    if asked != Dialect::Auto {
        return (asked, count_as(asked));
    }
    let present = count_as(Dialect::Jsonpickle);
    let age = age_of(graph, &present);
    if present.links.is_empty() {
        return (if age == Age::Old { Dialect::Jsonpickle1 } else { Dialect::Jsonpickle }, present);
    }
    let older_dialects: &[Dialect] = match age {
        Age::Recent => &[],
        Age::Unknown if present.has_subclass_dict => &[Dialect::Jsonpickle2, Dialect::Jsonpickle1],
        _ => &[Dialect::Jsonpickle1],
    };
    let mut likelier = None;
    for &dialect in older_dialects {
        let older = count_as(dialect);
        let proof = if age == Age::Old && older.impossible <= present.impossible {
            "it is spelled as only old releases spell"
        } else if older.impossible == 0 && present.impossible > 0 {
            "a py/id cannot be right as later releases count"
        } else if dialect == Dialect::Jsonpickle1 && only_older_gives_instances(&older, &present) {
            "only that count makes the references among instances lead to instances"
        } else {
            let fits_better = older.impossible == 0 && 2 * older.misfits + MISFIT <= present.misfits;
            likelier = likelier.or(fits_better.then_some(dialect));
            continue;
        };
        if older.links != present.links {
            let releases = releases_of(dialect);
            notes.push(format!("Read as jsonpickle {releases}, since {proof}. Otherwise, use --dialect jsonpickle."));
        }
        return (dialect, older);
    }
    if let Some(dialect) = likelier {
        let releases = releases_of(dialect);
        notes.push(format!(
            "Read as today's jsonpickle, but its references have likelier types as {releases} counts. \
             If that wrote it, use --dialect {dialect}."
        ));
    }
    (Dialect::Jsonpickle, present)
}

/// Whether references to several objects stand among instances of one class, the older count gives that class for
/// every one, and the present count for none.
/// Most files of 1.x have no old spelling to show, and chance does this in about one small random file in
/// several thousand.
fn only_older_gives_instances(older: &Count, present: &Count) -> bool {
    let older_tally = &older.among_instances;
    let present_tally = &present.among_instances;
    older.impossible == 0
        && older.misfits == 0
        && older_tally.targets.len() >= 2
        && older_tally.alike == older_tally.total
        && present_tally.plain == present_tally.total
}

fn counting_of(dialect: Dialect) -> Counting {
    match dialect {
        Dialect::Jsonpickle1 => Counting::WithoutDicts,
        Dialect::Jsonpickle2 => Counting::WithoutSubclassDicts,
        _ => Counting::Everything,
    }
}

fn releases_of(older: Dialect) -> &'static str {
    if older == Dialect::Jsonpickle1 { "1.x" } else { "2.0 to 3.0.1" }
}

fn age_of(graph: &Graph, count: &Count) -> Age {
    let spelled = count.tagged.iter().map(|&(id, shape)| age_of_object(graph, id, shape)).max();
    // Old releases sorted the keys of every object, which moves the tag from its place at the front.
    let objects = || count.tagged.iter().filter(|(_, shape)| matches!(shape, Shape::Object(_))).map(|&(id, _)| id);
    let is_sorted = |id| graph.items(id).iter().filter_map(|slot| graph.string(slot.key)).is_sorted();
    match spelled.unwrap_or(Age::Unknown) {
        Age::Unknown if objects().any(|id| !leads_with_tag(graph, id)) && objects().all(is_sorted) => Age::Old,
        age => age,
    }
}

fn age_of_object(graph: &Graph, id: ObjectId, shape: Shape) -> Age {
    match shape {
        Shape::Module(_) if graph.member(id, "py/mod").is_some() => Age::Recent,
        Shape::Reduce(parts) if graph.items(parts).last().is_some_and(|last| last.value.tag() == Tag::None) => Age::Old,
        Shape::Type(name) | Shape::Function(name) | Shape::Object(name)
            if graph.text(name).starts_with(b"__builtin__.") =>
        {
            Age::Old
        }
        _ => Age::Unknown,
    }
}
