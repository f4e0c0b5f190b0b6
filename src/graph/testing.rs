//! Small graphs for unit tests, and seeded random ones for property tests.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rustc_hash::FxHashMap;

use super::arena::Graph;
use super::kind::Kind;
use super::value::{ObjectId, Part, Slot, Tag, Value};

/// The same cases on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Lists numbered from 1, where list n holds the lists `edges[n - 1]`, and names bound to some of them.
pub fn lists(names: &[(&str, u32)], edges: &[&[u32]]) -> Graph {
    let mut graph = Graph::default();
    for held in edges {
        let id = graph.add_object(Kind::List);
        graph.set_slots(id, Part::Items, &held.iter().map(|&n| Slot::element(ObjectId(n).into())).collect::<Vec<_>>());
    }
    for &(name, id) in names {
        graph.push_attr(ObjectId::NAMES, name, ObjectId(id).into());
    }
    graph
}

/// Lists and dicts that hold each other in any way, under names `a`, `b` and so on, with any text as keys.
pub fn any_graph() -> impl Strategy<Value = Graph> {
    let text = prop_oneof![any::<String>(), "[$/~'\"\\\\ .a-c\\[\\]]{0,4}", r"\$(ref|id|class|list)"];
    let slots = prop::collection::vec((text, 0..12usize, any::<u32>()), 0..5);
    (prop::collection::vec((any::<bool>(), slots), 1..8), 1..4u32).prop_map(|(objects, names)| {
        let mut graph = Graph::default();
        let count = objects.len() as u32;
        for (is_dict, entries) in objects {
            let id = graph.add_object(if is_dict { Kind::Dict } else { Kind::List });
            let mut slots: Vec<Slot> = Vec::new();
            for (text, sort, number) in entries {
                let key = if is_dict { graph.add_str(&text) } else { Value::NONE };
                let value = match sort {
                    0 => Value::NONE,
                    1 => Value::bool(number % 2 == 0),
                    2 => graph.add_text(Tag::Int, number.to_string().as_bytes()),
                    3 => graph.add_text(Tag::Float, format!("{}.5", number % 1000).as_bytes()),
                    4 => graph.add_str(&text),
                    _ => ObjectId(1 + number % count).into(),
                };
                if !is_dict || !slots.iter().any(|slot| graph.same(slot.key, key)) {
                    slots.push(Slot { key, value });
                }
            }
            graph.set_slots(id, Part::Items, &slots);
        }
        for (name, index) in ["a", "b", "c"].into_iter().zip(0..names) {
            graph.push_attr(ObjectId::NAMES, name, ObjectId(1 + index % count).into());
        }
        graph
    })
}

/// All that the names reach, a line an object, numbered in order of discovery. Equal for graphs of one shape.
pub fn outline(graph: &Graph) -> Vec<String> {
    let mut order = vec![ObjectId::NAMES];
    let mut numbers = FxHashMap::from_iter([(ObjectId::NAMES, 0)]);
    let mut lines = Vec::new();
    while let Some(&id) = order.get(lines.len()) {
        let mut show = |value: Value| match value.as_object() {
            None => graph.repr(value),
            Some(held) => {
                let number = *numbers.entry(held).or_insert(order.len());
                order.extend((number == order.len()).then_some(held));
                format!("@{number}")
            }
        };
        let [attrs, items] = [Part::Attrs, Part::Items].map(|part| {
            graph.slots(id, part).iter().map(|slot| (show(slot.key), show(slot.value))).collect::<Vec<_>>()
        });
        let class = graph.class(id).map(|class| show(class.into()));
        lines.push(format!("{:?} {class:?} {attrs:?} {items:?} {:?}", graph.kind(id), graph.detail(id)));
    }
    lines
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(outline(self)).finish()
    }
}
