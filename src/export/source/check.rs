//! Loads what is about to be written, and compares it with the graph that it should stand for.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::refusal::SourceRefusal;
use crate::export::json::pointers::has_siblings;
use crate::graph::python_text::parse_float;
use crate::graph::{Graph, Kind, ObjectId, Part, Path, Progress, Tag, Value, Via};
use crate::load::{self, Dialect, Document, LoadOptions, OriginalFile, Syntax, TextEncoding};

pub fn reads_back(document: &Document, original: &OriginalFile, text: Arc<Vec<u8>>) -> Result<(), SourceRefusal> {
    let graph = &document.graph;
    let is_log = original.syntax == Syntax::Log;
    let records = graph.attr(ObjectId::NAMES, "data").and_then(Value::as_object).filter(|_| original.is_sequence);
    let records = records.filter(|&list| graph.kind(list) == Kind::List).map(|list| graph.items(list));
    if records.is_some_and(<[_]>::is_empty) {
        return Ok(());
    }
    let encoding = Some(TextEncoding::Utf8);
    let options = LoadOptions { encoding, is_log, allow_cut_short: false, ..original.options.clone() };
    let reread = load::load(text, &options, &Progress::default())?.graph;
    let mut comparison = Comparison::new(graph, &reread);
    // Names that a step bound are no part of a document, and in our own format neither are those that its code binds.
    for name in reread.attrs(ObjectId::NAMES) {
        let index = graph.attr_index(ObjectId::NAMES, reread.text(name.key)).ok_or(SourceRefusal::NoData)?;
        let mut hops = vec![Via::Attr(index as u32)];
        let edited = match records {
            // A sequence of one value is just that value.
            Some([only]) if !is_log && document.dialect != Dialect::Refscope => {
                hops.push(Via::Item(0));
                only.value
            }
            _ => graph.attrs(ObjectId::NAMES)[index].value,
        };
        if !comparison.is_same(edited, name.value, &mut hops) {
            let (path, format) = (Path(hops).text(graph, &|_| None), document.format_name());
            return Err(SourceRefusal::ReadsBackOtherwise { path, format });
        }
    }
    Ok(())
}

/// Equality of values, types and sharing between two graphs.
struct Comparison<'g> {
    edited: &'g Graph,
    reread: &'g Graph,
    /// For each mutable object of the edited graph, the one that it has been paired with; `NAMES` if none yet.
    partners: Vec<ObjectId>,
    is_taken: Vec<bool>,
    /// Pairs of immutable objects, which a format may write again at each use.
    immutable_pairs: FxHashSet<(ObjectId, ObjectId)>,
}

/// Two objects whose slots are being compared.
struct OpenPair {
    edited: ObjectId,
    reread: ObjectId,
    /// Counts through the attributes and then the items, twice for each: its key and its value.
    next: usize,
}

enum Verdict {
    Same,
    Different,
    DependsOnSlots(OpenPair),
}

impl<'g> Comparison<'g> {
    fn new(edited: &'g Graph, reread: &'g Graph) -> Comparison<'g> {
        Comparison {
            edited,
            reread,
            partners: vec![ObjectId::NAMES; edited.object_count()],
            is_taken: vec![false; reread.object_count()],
            immutable_pairs: FxHashSet::default(),
        }
    }

    /// If they differ, `hops` gains the way to the first difference.
    fn is_same(&mut self, edited: Value, reread: Value, hops: &mut Vec<Via>) -> bool {
        let mut stack = Vec::new();
        let mut verdict = self.compare(edited, reread);
        loop {
            match verdict {
                Verdict::Same => {}
                Verdict::DependsOnSlots(pair) => stack.push(pair),
                Verdict::Different => {
                    hops.extend(stack.iter().map(|pair| self.hop(pair.edited, pair.next - 1)));
                    return false;
                }
            }
            let Some(pair) = stack.last_mut() else { return true };
            let next = pair.next;
            pair.next += 1;
            verdict = match value_at(self.edited, pair.edited, next).zip(value_at(self.reread, pair.reread, next)) {
                Some((edited, reread)) => self.compare(edited, reread),
                None => {
                    stack.pop();
                    Verdict::Same
                }
            };
        }
    }

    fn hop(&self, holder: ObjectId, count: usize) -> Via {
        match (count / 2).checked_sub(self.edited.attrs(holder).len()) {
            Some(index) => Via::Item(index as u32),
            None => Via::Attr(count as u32 / 2),
        }
    }

    fn compare(&mut self, edited: Value, reread: Value) -> Verdict {
        let (a, b) = (self.edited, self.reread);
        match (edited.as_object(), reread.as_object()) {
            (Some(edited), Some(reread)) => self.compare_objects(self.followed(edited), reread),
            // The pointer of a `$ref` with siblings may have been respelled, to follow a plain value that has moved.
            _ if has_siblings(a, edited) && has_siblings(b, reread) => {
                self.compare(a.unspelled(edited), b.unspelled(reread))
            }
            _ if edited.tag() != reread.tag() => Verdict::Different,
            _ if a.text(edited) == b.text(reread) => Verdict::Same,
            _ if edited.tag() == Tag::Int && a.plain_key(edited) == b.plain_key(reread) => Verdict::Same,
            _ if edited.tag() == Tag::Float
                && parse_float(a.text(edited)).to_bits() == parse_float(b.text(reread)).to_bits() =>
            {
                Verdict::Same
            }
            _ => Verdict::Different,
        }
    }

    /// A `$ref` whose siblings have all been deleted reads back as its target.
    fn followed(&self, id: ObjectId) -> ObjectId {
        match self.edited.items(id) {
            [only] if has_siblings(self.edited, only.value) => only.value.as_object().unwrap_or(id),
            _ => id,
        }
    }

    fn compare_objects(&mut self, edited: ObjectId, reread: ObjectId) -> Verdict {
        let (a, b) = (self.edited, self.reread);
        let verdict = |is_same: bool| if is_same { Verdict::Same } else { Verdict::Different };
        // Python may have filled in a class that the file only names.
        if a.kind(edited).is_code() || b.kind(reread).is_code() || edited == ObjectId::NAMES {
            return verdict(a.kind(edited) == b.kind(reread) && a.name(edited) == b.name(reread));
        }
        if matches!(a.kind(edited), Kind::Tuple | Kind::FrozenSet | Kind::Opaque) {
            if !self.immutable_pairs.insert((edited, reread)) {
                return Verdict::Same;
            }
        } else if self.partners[edited.index()] != ObjectId::NAMES || self.is_taken[reread.index()] {
            return verdict(self.partners[edited.index()] == reread);
        } else {
            self.partners[edited.index()] = reread;
            self.is_taken[reread.index()] = true;
        }
        let has_same_shape = a.kind(edited) == b.kind(reread)
            && a.type_name(edited.into()) == b.type_name(reread.into())
            && [Part::Attrs, Part::Items]
                .into_iter()
                .all(|part| a.slots(edited, part).len() == b.slots(reread, part).len());
        let has_same_label = || !a.ever_changed(edited) || label(a, edited) == label(b, reread);
        match has_same_shape && has_same_label() {
            true => Verdict::DependsOnSlots(OpenPair { edited, reread, next: 0 }),
            false => Verdict::Different,
        }
    }
}

fn label(graph: &Graph, id: ObjectId) -> &str {
    graph.detail(id).map_or("", |detail| &detail.label)
}

fn value_at(graph: &Graph, id: ObjectId, count: usize) -> Option<Value> {
    let attrs = graph.attrs(id);
    let slot = attrs.get(count / 2).or_else(|| graph.items(id).get(count / 2 - attrs.len()))?;
    Some(if count.is_multiple_of(2) { slot.key } else { slot.value })
}
