//! `mutated-key`: something that a key's own `__hash__` reads was changed while a dict or set held the key.

use super::context::Context;
use super::explanation::{Explanation, Explanations};
use crate::analysis::changes::SlotChange;
use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Stored, Tag, Value};

/// With one of these, a hash may read any attribute.
const READS_ALL: [&str; 5] = ["__dict__", "vars", "astuple", "asdict", "getattr"];
/// With one of these, the hash of a container's subclass reads its items.
const READS_ITEMS: [&str; 9] = ["tuple", "frozenset", "sorted", "items", "join", "sum", "repr", "str", "len"];
/// With one of these, a hash may be the object's identity.
const BY_IDENTITY: [&str; 3] = ["id", "object", "super"];

pub fn mutated<'a>(context: &'a Context) -> Explanations<'a> {
    let graph = context.graph;
    let has_own_hash = move |&id: &ObjectId| graph.class(id).is_some() && graph.overrides(id, "__hash__");
    Box::new(context.mutated().filter_map(move |changed| {
        let above = |part| context.holders(part).take(16).map(move |key| (key, part));
        let is_container = |&id: &ObjectId| graph.kind(id).is_sequence() || graph.kind(id) == Kind::Dict;
        let further = context.holders(changed).take(2).filter(is_container).flat_map(above);
        let keys = [(changed, changed)].into_iter().chain(above(changed)).chain(further);
        keys.filter(|(key, _)| has_own_hash(key)).find_map(|(key, part)| {
            let tuples = context.holders(key).take(16).filter(|&holder| graph.kind(holder) == Kind::Tuple);
            let filed = |entry| {
                Some((entry, context.holders(entry).take(16).find(|&table| is_filed_in(context, entry, table))?))
            };
            let (entry, table) = [key].into_iter().chain(tuples).find_map(filed)?;
            let suffix = hashed_change(context, key, part, changed)?;
            let explanation = explain(context, key, entry != key, table, &suffix)?;
            (!context.is_kept_by_library(table) || context.is_written_directly(changed))
                .then(|| explanation.about(changed))
        })
    }))
}

/// What changed that the key's hash reads, as a suffix to the key's path. `part` is the key or a field's value,
/// and is or holds `changed`.
fn hashed_change(context: &Context, key: ObjectId, part: ObjectId, changed: ObjectId) -> Option<String> {
    let graph = context.graph;
    let words = hash_words(context, key);
    let reads = |words: &[&str], field: Value| {
        words.iter().any(|word| word.as_bytes() == graph.text(field) || READS_ALL.contains(word))
    };
    // A hash that is worked out once and stored does not move.
    let is_number = |word: &str| graph.attr(key, word).is_some_and(|stored| stored.tag() == Tag::Int);
    if words.iter().any(|word| word.contains("hash") && is_number(word)) {
        return None;
    }
    let differs = |slot: &&SlotChange| !slot.old.zip(slot.new).is_some_and(|(old, new)| graph.keys_equal(old, new));
    let mut fields = context.slot_changes(changed, Part::Attrs).filter(differs).map(|slot| slot.key);
    let items_changed = context.slot_changes(changed, Part::Items).next().is_some();
    let suffix = |field| format!(".{}", graph.text_lossy(field));
    if changed == key {
        // Indexing leaves no name in the code.
        let reads_nothing_else = !words
            .iter()
            .any(|word| BY_IDENTITY.contains(word) || (*word != "__hash__" && graph.attr(key, word).is_some()));
        let is_indexed = reads_nothing_else && words.contains(&"hash");
        let reads_items = items_changed && (is_indexed || words.iter().any(|word| READS_ITEMS.contains(word)));
        return fields.find(|&field| reads(&words, field)).map(suffix).or_else(|| reads_items.then(String::new));
    }
    let holds = |slot: &&Slot| slot.value.as_object() == Some(part) && reads(&words, slot.key);
    let field = graph.attrs(key).iter().find(holds)?.key;
    let inner_words = hash_words(context, changed);
    // Deeper down, only a hash that spells out or flattens the whole field is sure to see the change.
    let goes_deep = || words.iter().any(|word| matches!(*word, "str" | "repr" | "dumps" | "map"));
    let matters = (items_changed && (part == changed || goes_deep()))
        || fields.any(|inner| reads(&words, inner) || reads(&inner_words, inner));
    (matters && !words.contains(&"id")).then(|| suffix(field))
}

/// The names that the object's `__hash__` uses, itself or through the methods, properties and functions it names.
fn hash_words<'a>(context: &'a Context, id: ObjectId) -> Vec<&'a str> {
    let graph = context.graph;
    let mut words = vec!["__hash__"];
    let mut next = 0;
    while let Some(&word) = words.get(next).filter(|_| next < 64) {
        next += 1;
        let name = match word {
            "repr" => "__repr__",
            "str" if context.graph.overrides(id, "__str__") => "__str__",
            "str" => "__repr__",
            "tuple" | "frozenset" => "__iter__",
            _ => word,
        };
        let member = match graph.find_in_type(id, name.as_bytes()).map(|m| m.stored) {
            Some(Stored::Attr(_, member)) => member.as_object(),
            _ => context.outer_variable(name).filter(|&id| graph.kind(id) == Kind::Function),
        };
        for used in member.into_iter().flat_map(|member| context.uses(member).chain(context.closure_names(member))) {
            if !words.contains(&used) {
                words.push(used);
            }
        }
    }
    words
}

fn explain(context: &Context, key: ObjectId, in_tuple: bool, table: ObjectId, suffix: &str) -> Option<Explanation> {
    let graph = context.graph;
    let (path, table_path) = (context.path(key)?, context.path(table)?);
    let part = if in_tuple { "part of " } else { "" };
    let role = if graph.kind(table) == Kind::Dict { "a key" } else { "a member" };
    let message = format!(
        "`{path}{suffix}` changed while `{path}` is {part}{role} of `{table_path}`, and `{}.__hash__` reads it. \
         The {} filed it under the old hash, so a look-up can now miss it. \
         Take it out before the change and put it back after, or hash only what never changes.",
        graph.type_name(key.into()),
        graph.kind(table).type_name(),
    );
    Some(Explanation::new(table, message, vec![path, table_path]))
}

/// Whether `table` had `key` as a key or member all through the step.
fn is_filed_in(context: &Context, key: ObjectId, table: ObjectId) -> bool {
    let graph = context.graph;
    if !(graph.kind(table).is_set() || graph.kind(table) == Kind::Dict) || context.is_new(table) {
        return false;
    }
    let holds = |slot: &Slot| filed(graph, table, slot) == Some(key);
    // Taking it out and putting it back may leave the table looking as it did.
    let may_be_refiled = || {
        context.mentions_any(&["remove", "discard", "pop", "__delitem__"])
            && context.is_near(table, &context.mentions().objects, 3)
    };
    context.spend(graph.items(table).len()).is_some()
        && graph.items(table).iter().any(holds)
        && !context.filled(table, Part::Items).iter().any(holds)
        && !may_be_refiled()
}

fn filed(graph: &Graph, table: ObjectId, slot: &Slot) -> Option<ObjectId> {
    if graph.kind(table) == Kind::Dict { slot.key } else { slot.value }.as_object()
}
