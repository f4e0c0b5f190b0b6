//! Gives a large numpy array, which is written as compressed memory, the nested lists that a small one has.

use rustc_hash::FxHashMap;

use super::elements::ElementType;
use super::labels::base64;
use super::unpack::{Allowance, position_of};
use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Value};
use crate::load::scan::scan_into;
use crate::load::tree::Json;

/// numpy's own limit. It also bounds the recursion here.
const MAX_DIMENSIONS: usize = 64;
/// What an element takes of the allowance, however few bytes it was packed in.
const ELEMENT_COST: usize = 8;

/// `links` are the `py/id`s with their targets, through which a view names the array whose memory it uses.
pub fn decode_all(
    graph: &mut Graph,
    arrays: &[ObjectId],
    links: &[(ObjectId, Option<ObjectId>)],
    allowance: &mut Allowance,
) {
    let mut memories = FxHashMap::default();
    for &id in arrays {
        let Some(packed) = graph.string_member(id, "values").and_then(base64) else { continue };
        let refused = allowance.refused;
        // Compression can be switched off, and then the length tells whether these are the elements.
        let memory = allowance.inflate(&packed).unwrap_or(packed);
        if allowance.refused == refused {
            memories.insert(id, memory);
        }
    }
    if memories.is_empty() {
        return;
    }
    let targets: FxHashMap<ObjectId, ObjectId> = links.iter().filter_map(|&(id, target)| Some((id, target?))).collect();
    for &id in arrays {
        let base = graph.member(id, "base").and_then(Value::as_object);
        let owner = base.map_or(id, |base| targets.get(&base).copied().unwrap_or(base));
        if let Some(memory) = memories.get(&owner).filter(|_| graph.list_member(id, "values").is_none())
            && let Some(values) = decode(graph, id, owner, memory, allowance)
        {
            set_values(graph, id, values);
        }
    }
}

fn set_values(graph: &mut Graph, array: ObjectId, value: Value) {
    match position_of(graph, array, "values") {
        Some(index) => graph.slots_mut(array, Part::Items)[index].value = value,
        None => {
            let end = graph.items(array).len();
            let key = graph.add_str("values");
            graph.splice(array, Part::Items, end..end, &[Slot { key, value }]);
        }
    }
}

fn decode(graph: &mut Graph, id: ObjectId, owner: ObjectId, memory: &[u8], allowance: &mut Allowance) -> Option<Value> {
    if graph.string_member(id, "dtype")? == b"object" {
        return if id == owner { scan_into(graph, memory) } else { None };
    }
    let layout = Layout::of(graph, id, owner)?;
    let elements = layout.axes.iter().try_fold(1usize, |count, axis| count.checked_mul(axis.length.max(1)))?;
    let bytes = elements.checked_mul(layout.element.size)?;
    if id == owner && bytes != memory.len() {
        return None;
    }
    let inner_lists = layout.axes.iter().scan(1, |count, axis| {
        *count *= axis.length.max(1);
        Some(*count)
    });
    let cost = inner_lists.fold(0, usize::saturating_add).saturating_mul(ELEMENT_COST).max(bytes);
    // The owner's bytes were paid for when they were inflated.
    allowance.spend(if id == owner { cost - bytes } else { cost })?;
    layout.nested(graph, memory, &layout.axes, layout.offset)
}

struct Axis {
    length: usize,
    /// The distance in bytes from one element to the next.
    stride: isize,
}

struct Layout {
    element: ElementType,
    axes: Vec<Axis>,
    offset: isize,
}

impl Layout {
    fn of(graph: &Graph, id: ObjectId, owner: ObjectId) -> Option<Layout> {
        let integer = |value: Value| graph.text_lossy(value).parse::<isize>().ok();
        let integers = |key| -> Option<Vec<isize>> {
            graph.items(graph.list_member(id, key)?).iter().map(|slot| integer(slot.value)).collect()
        };
        let is_big_endian = match (graph.string_member(owner, "byteorder"), graph.string_member(id, "byteorder")) {
            // A view says only whether it is swapped against its owner, which may have no order of its own.
            (None, Some(b"S")) => return None,
            (order, swap) => (order == Some(b">")) != (swap == Some(b"S")),
        };
        let element = ElementType::named(graph.string_member(id, "dtype")?, is_big_endian)?;
        let lengths = integers("shape").filter(|lengths| lengths.len() <= MAX_DIMENSIONS)?;
        let is_fortran = graph.string_member(id, "order") == Some(b"F");
        let strides = match integers("strides") {
            Some(strides) => strides,
            None => contiguous_strides(&lengths, element.size, is_fortran)?,
        };
        if strides.len() != lengths.len() {
            return None;
        }
        let axis = |(length, stride): (isize, isize)| Some(Axis { length: length.try_into().ok()?, stride });
        let axes = lengths.into_iter().zip(strides).map(axis).collect::<Option<_>>()?;
        Some(Layout { element, axes, offset: graph.member(id, "offset").map_or(Some(0), integer)? })
    }

    /// None if an element lies outside the memory.
    fn nested(&self, graph: &mut Graph, memory: &[u8], axes: &[Axis], offset: isize) -> Option<Value> {
        let Some((axis, inner)) = axes.split_first() else {
            let bytes = memory.get(usize::try_from(offset).ok()?..)?.get(..self.element.size)?;
            return self.element.read(graph, bytes);
        };
        let list = graph.add_object(Kind::List);
        let mut slots = Vec::with_capacity(axis.length);
        for index in 0..axis.length as isize {
            let offset = offset.checked_add(index.checked_mul(axis.stride)?)?;
            slots.push(Slot::element(self.nested(graph, memory, inner, offset)?));
        }
        graph.set_slots(list, Part::Items, &slots);
        Some(list.into())
    }
}

fn contiguous_strides(lengths: &[isize], element_size: usize, is_fortran: bool) -> Option<Vec<isize>> {
    let stride = |axis: usize| {
        let quicker = if is_fortran { &lengths[..axis] } else { &lengths[axis + 1..] };
        quicker.iter().try_fold(isize::try_from(element_size).ok()?, |stride, &length| stride.checked_mul(length))
    };
    (0..lengths.len()).map(stride).collect()
}
