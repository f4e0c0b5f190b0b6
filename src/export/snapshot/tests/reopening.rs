//! Any document survives saving and reopening.

use std::sync::Arc;

use proptest::prelude::*;

use crate::export::write_snapshot;
use crate::graph::testing::{any_graph, lists, outline, seeded};
use crate::graph::*;
use crate::load::{Document, LoadOptions, load};

const KINDS: [Kind; 17] = {
    use Kind::*;
    [
        Frame,
        List,
        Tuple,
        Set,
        FrozenSet,
        Dict,
        Instance,
        Class,
        Function,
        Method,
        Property,
        StaticMethod,
        ClassMethod,
        Cell,
        Module,
        Array,
        Opaque,
    ]
};
const NAMES: [&[u8]; 7] = [b"a", b"$id", b"$$", b"", b"\xed\xa0\xbd\xed\xb8\x80", "é\u{9b}\"\n".as_bytes(), b"names"];
const PLAIN: [(Tag, &[u8]); 9] = [
    (Tag::Int, b"-7"),
    (Tag::Int, &[b'9'; 5000]),
    (Tag::Float, b"1.10"),
    (Tag::Float, b"1e400"),
    (Tag::Float, b"NaN"),
    (Tag::Complex, b"(1e+16-infj)"),
    (Tag::Bytes, b"\0\xff"),
    (Tag::Str, b"\xed\xb0\x80"),
    (Tag::Str, b"#/names"),
];

/// Makes a document of every kind of object and edit from a seed.
struct Maker {
    graph: Graph,
    state: u64,
}

impl Maker {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (self.state >> 33) as usize % bound
    }

    fn pick(&mut self, fits: impl Fn(&Graph, ObjectId) -> bool) -> Option<ObjectId> {
        let fitting: Vec<_> = self.graph.ids().skip(1).filter(|&id| fits(&self.graph, id)).collect();
        fitting.get(self.below(fitting.len().max(1))).copied()
    }

    fn class(&mut self) -> Option<ObjectId> {
        self.pick(|graph, id| graph.kind(id) == Kind::Class).filter(|_| self.below(2) == 0)
    }

    fn detail(&mut self) -> Option<Detail> {
        let name = ["A", "B"][self.below(2)].to_owned();
        match self.below(4) {
            0 => Some(Detail { name, facts: vec![("k".into(), "\u{1b}".into())], leaf: true, ..Detail::default() }),
            1 | 2 => Some(Detail { name, bare: true, ..Detail::default() }),
            _ => None,
        }
    }

    fn value(&mut self, fits: impl Fn(&Graph, ObjectId) -> bool) -> Value {
        match (self.pick(fits), PLAIN.get(self.below(30))) {
            (_, Some(&(tag, text))) => self.graph.add_text(tag, text),
            (Some(id), _) if self.below(3) == 0 => Value::reference(id),
            (id, _) => id.map_or(Value::NONE, Value::object),
        }
    }

    fn slots(&mut self, id: ObjectId, part: Part) -> Vec<Slot> {
        let kind = self.graph.kind(id);
        let hashable = |graph: &Graph, id| graph.kind(id) == Kind::Instance;
        let mut slots: Vec<Slot> = Vec::new();
        for _ in 0..self.below(4) {
            let name = NAMES[self.below(NAMES.len())];
            let slot = match (part, kind) {
                (Part::Attrs, _) | (_, Kind::Array) => {
                    Slot { key: self.graph.add_text(Tag::Str, name), value: self.value(|_, _| true) }
                }
                (_, Kind::Dict) => Slot { key: self.value(hashable), value: self.value(|_, _| true) },
                (_, Kind::List) => Slot::element(self.value(|_, _| true)),
                (_, Kind::Tuple) => {
                    Slot::element(self.value(|graph, held| held < id || graph.kind(held) != Kind::Tuple))
                }
                (_, Kind::Set | Kind::FrozenSet) => Slot::element(self.value(hashable)),
                (_, Kind::Class) => Slot::element(self.class().unwrap_or(id).into()),
                _ => continue,
            };
            let is_keyed = part == Part::Attrs || kind.has_keys();
            let identity = |slot: &Slot| if is_keyed { slot.key } else { slot.value };
            if !slots.iter().any(|other| self.graph.same(identity(other), identity(&slot))) {
                slots.push(slot);
            }
        }
        slots
    }

    fn create(&mut self, count: usize) -> Vec<ObjectId> {
        let kinds: Vec<_> = (0..count).map(|_| KINDS.get(self.below(22)).copied().unwrap_or(Kind::Class)).collect();
        let created: Vec<_> = kinds.into_iter().map(|kind| self.graph.add_object(kind)).collect();
        for &id in &created {
            let (class, detail) = (self.class(), self.detail());
            self.graph.set_detail(id, detail);
            if self.below(3) > 0 {
                self.graph.set_class(id, class);
                for part in [Part::Attrs, Part::Items] {
                    let slots = self.slots(id, part);
                    self.graph.set_slots(id, part, &slots);
                }
            }
        }
        created
    }

    fn step(&mut self) -> Step {
        let object = self.pick(|_, _| true).unwrap();
        let count = self.below(3);
        let mut patch = Patch { created: self.create(count), changes: Vec::new() };
        let is_frozen = matches!(self.graph.kind(object), Kind::Tuple | Kind::FrozenSet);
        for (id, part) in [(ObjectId::NAMES, Part::Attrs), (object, if is_frozen { Part::Attrs } else { Part::Items })]
        {
            let slots = self.slots(id, part);
            patch.replace_slots(&self.graph, id, part, &slots);
        }
        let (old, new) = (self.graph.detail(object).cloned().map(Box::new), self.detail().map(Box::new));
        let edits = [Edit::Class { old: self.graph.class(object), new: self.class() }, Edit::Detail { old, new }];
        patch.changes.extend(edits.into_iter().take(self.below(3)).map(|edit| Change { object, edit }));
        self.graph.apply(&patch);
        Step {
            patch,
            result: Some(self.value(|_, _| true)).filter(|value| value.tag() != Tag::None),
            ..Step::default()
        }
    }
}

fn make(seed: u64, steps: usize) -> Document {
    let mut maker = Maker { graph: Graph::default(), state: seed };
    maker.create(8);
    let names = maker.slots(ObjectId::NAMES, Part::Attrs);
    maker.graph.set_slots(ObjectId::NAMES, Part::Attrs, &names);
    let steps: Vec<_> = (0..steps).map(|_| maker.step()).collect();
    let position = maker.below(steps.len() + 1);
    steps[position..].iter().rev().for_each(|step| maker.graph.apply(&step.patch.inverse()));
    Document { graph: maker.graph, steps, position, ..Document::default() }
}

pub(super) fn saved(document: &Document) -> String {
    let mut bytes = Vec::new();
    write_snapshot(document, &mut bytes).unwrap();
    serde_json::from_slice::<serde_json::Value>(&bytes).expect("other readers must accept a snapshot");
    String::from_utf8(bytes).unwrap()
}

pub(super) fn reopened(text: &str) -> Document {
    load(Arc::new(text.into()), &LoadOptions::default(), &Progress::default()).unwrap_or_else(|e| panic!("{e}\n{text}"))
}

/// The graph before the first step and after each, with the step's result.
fn history(mut document: Document) -> Vec<(Vec<String>, Option<String>)> {
    let graph = &mut document.graph;
    document.steps[..document.position].iter().rev().for_each(|step| graph.apply(&step.patch.inverse()));
    let mut states = vec![(outline(graph), None)];
    for step in &document.steps {
        graph.apply(&step.patch);
        states.push((outline(graph), step.result.map(|result| graph.shown(result))));
    }
    states
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_text_survives_as_a_key(graph in any_graph()) {
        let document = Document { graph, ..Document::default() };
        prop_assert_eq!(outline(&reopened(&saved(&document)).graph), outline(&document.graph));
    }

    #[test]
    fn any_document_survives_with_its_numbers_and_timeline(seed in any::<u64>().no_shrink(), steps in 0..5usize) {
        let document = make(seed, steps);
        let text = saved(&document);
        let again = reopened(&text);
        prop_assert_eq!(saved(&again), text);
        prop_assert_eq!(history(again), history(document));
    }
}

#[test]
fn all_that_a_step_says_survives() {
    let step = Step {
        source: "f()".into(),
        origin: Origin::Script { statement: 1, line: 2, resumed: true, whole: Some("g()".into()) },
        stdout: "out".into(),
        stderr: "err".into(),
        error: Some(StepError { line: Some(2), ..StepError::new("ValueError", "no") }),
        findings: vec![Finding { code: "c".into(), message: "m".into(), paths: vec!["a".into()], stack: Vec::new() }],
        irreversible: vec!["g (generator)".into()],
        pause: Some(Pause { line: 3, ..Pause::default() }),
        ..Step::default()
    };
    let (code, definitions) = ("a = 1\r\n\n".to_owned(), vec!["def f(): pass".to_owned(), String::new()]);
    let document = Document { steps: vec![step], code, definitions, ..Document::default() };
    let again = reopened(&saved(&document));
    assert_eq!(format!("{:?}", again.steps), format!("{:?}", document.steps));
    assert_eq!((again.code, again.definitions, again.position), (document.code, document.definitions, 0));
}

#[test]
fn a_small_graph_reads_as_it_would_be_written_by_hand() {
    let text = saved(&reopened(r##"{"stock": ["pear"], "again": {"$ref": "#/stock"}, "$x": 1, "$x": [2]}"##));
    let data = r#"{"stock":{"$id":2,"$list":["pear"]},"again":{"$ref":2},"$$x":[2],"$overridden":[["$x",1]]}"#;
    assert_eq!(text.split_whitespace().collect::<String>(), format!(r#"{{"refscope":1,"names":{{"data":{data}}}}}"#));
    assert_eq!(saved(&reopened(&text)), text);
}

#[test]
fn a_deep_graph_is_saved_shallow() {
    let next: Vec<[u32; 1]> = (0..20_000).map(|n| [(n + 1) % 20_000 + 1]).collect();
    let graph = lists(&[("ring", 1)], &next.iter().map(|held| &held[..]).collect::<Vec<_>>());
    let document = Document { graph, ..Document::default() };
    assert_eq!(outline(&reopened(&saved(&document)).graph), outline(&document.graph));
}

#[test]
fn a_large_snapshot_has_a_line_for_each_record() {
    let opened = |bytes: Vec<u8>| load(Arc::new(bytes), &LoadOptions::default(), &Progress::default()).unwrap();
    let records = vec![r##"{"tags": ["a", {"deep": []}], "same": {"$ref": "#/0/tags"}}"##; 6000];
    let document = opened(format!("[{}]", records.join(",")).into_bytes());
    let mut saved = Vec::new();
    write_snapshot(&document, &mut saved).unwrap();
    assert_eq!(saved.iter().filter(|&&byte| byte == b'\n').count(), records.len() + 7);
    assert_eq!(outline(&opened(saved).graph), outline(&document.graph));
}
