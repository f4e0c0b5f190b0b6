//! The tables of flatted and devalue. Their indexes are resolved before the edits are made and numbered again after,
//! in the order that the library uses, since equal values share an entry and no entry may be left unused.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Tag, Value};
use crate::load::{Dialect, decimal_index};

/// The numbers for which devalue writes a code instead of an index.
const DEVALUE_CODES: [(&[u8], &[u8]); 4] =
    [(b"NaN", b"-3"), (b"Infinity", b"-4"), (b"-Infinity", b"-5"), (b"-0.0", b"-6")];

pub struct Tables {
    is_flatted: bool,
    tables: Vec<ObjectId>,
    /// The values inside entries that are not indexes, by identity.
    literals: FxHashSet<u64>,
}

impl Tables {
    /// Puts entries in the place of their indexes. None in a dialect that has no tables.
    pub fn resolve(tree: &mut Graph, root: Value, is_sequence: bool, dialect: Dialect) -> Option<Tables> {
        let root = root.as_object().filter(|_| matches!(dialect, Dialect::Flatted | Dialect::Devalue))?;
        let mut tables =
            if is_sequence { tree.items(root).iter().flat_map(Slot::objects).collect() } else { vec![root] };
        tables.retain(|&table| tree.kind(table) == Kind::List);
        let mut resolved = Tables { is_flatted: dialect == Dialect::Flatted, tables, literals: FxHashSet::default() };
        for &table in &resolved.tables {
            let entries = tree.items(table).to_vec();
            for container in entries.iter().flat_map(Slot::objects) {
                let written = tree.items(container).to_vec();
                for (position, Slot { value, .. }) in written.iter().enumerate() {
                    let is_index = match resolved.is_flatted {
                        true => value.tag() == Tag::Str,
                        false => value.tag() == Tag::Int && is_devalue_index(tree, container, &written, position),
                    };
                    match decimal_index(tree.text(*value)).filter(|_| is_index).and_then(|index| entries.get(index)) {
                        Some(entry) => tree.slots_mut(container, Part::Items)[position].value = entry.value,
                        None => drop(resolved.literals.insert(value.identity())),
                    }
                }
            }
        }
        Some(resolved)
    }

    pub fn number_again(&self, tree: &mut Graph) {
        for &table in &self.tables {
            let Some(root) = tree.items(table).first().map(|slot| slot.value) else { continue };
            let mut numbering = Numbering::default();
            numbering.index_of(tree, root);
            // flatted goes breadth first, and devalue depth first.
            let mut pending = std::collections::VecDeque::from_iter(root.as_object().map(|id| (id, 0)));
            while let Some((container, position)) = pending.pop_front() {
                let Some(value) = tree.items(container).get(position).map(|slot| slot.value) else { continue };
                pending.push_front((container, position + 1));
                let count = numbering.entries.len();
                let written = self.written_as(tree, value, &mut numbering);
                tree.slots_mut(container, Part::Items)[position].value = written;
                match value.as_object().filter(|_| numbering.entries.len() > count) {
                    Some(id) if self.is_flatted => pending.push_back((id, 0)),
                    Some(id) => pending.push_front((id, 0)),
                    None => {}
                }
            }
            tree.set_slots(table, Part::Items, &numbering.entries);
        }
    }

    /// What stands for a value inside an entry.
    fn written_as(&self, tree: &mut Graph, value: Value, numbering: &mut Numbering) -> Value {
        let is_inline = self.is_flatted && !matches!(value.tag(), Tag::Str | Tag::Object);
        if is_inline || self.literals.contains(&value.identity()) {
            return value;
        }
        match DEVALUE_CODES.iter().find(|(number, _)| value.tag() == Tag::Float && tree.text(value) == *number) {
            Some((_, code)) => tree.add_text(Tag::Int, code),
            None => {
                let index = numbering.index_of(tree, value).to_string();
                tree.add_text(if self.is_flatted { Tag::Str } else { Tag::Int }, index.as_bytes())
            }
        }
    }
}

/// A typed array has an offset and a length after the index of its buffer, and a sparse one has a length and then
/// pairs of a position and an index.
fn is_devalue_index(tree: &Graph, container: ObjectId, written: &[Slot], position: usize) -> bool {
    let first = written[0].value;
    match (tree.kind(container), first.tag(), tree.text(first)) {
        (Kind::List, Tag::Str, name) if name.ends_with(b"Array") || name == b"DataView" => position == 1,
        (Kind::List, Tag::Int, b"-7") => position > 1 && position % 2 == 1,
        _ => true,
    }
}

#[derive(Default)]
struct Numbering {
    entries: Vec<Slot>,
    indexes: FxHashMap<(Tag, Option<ObjectId>, Vec<u8>), usize>,
}

impl Numbering {
    fn index_of(&mut self, tree: &Graph, value: Value) -> usize {
        let key = (value.tag(), value.as_object(), tree.text(value).to_vec());
        *self.indexes.entry(key).or_insert_with(|| {
            self.entries.push(Slot::element(value));
            self.entries.len() - 1
        })
    }
}
