//! Builds the graph from the values of a file in our format: finds them, numbers them, links them, fills them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::{Checked, Fault, record};
use super::form::{Form, ObjectForm, form, is_directive};
use crate::graph::{Detail, Graph, Kind, ObjectId, Part, Slot, Tag, Value};
use crate::load::bare_classes::BareClasses;
use crate::load::error::quoted;
use crate::load::hashing::{Impossible, settle_keys};
use crate::load::links::{Route, Target, follow_all, pointer_steps};
use crate::load::tree::{Json, Label, Tree};

/// An integer `$id` is the object's number, unless it would leave more numbers than this unused.
const UNUSED_NUMBERS: usize = 2_000_000;

/// What a list or object of the JSON is there for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Not a value, and holds none.
    Other,
    Names,
    Value,
    /// A list of values.
    Values,
    /// A list of lists of a key and a value.
    Pairs,
}

pub struct Objects<'t> {
    pub json: &'t Graph,
    pub graph: Graph,
    top: ObjectId,
    /// In a file that is cut short, whatever is incomplete is left empty.
    is_lenient: bool,
    /// What each list or object of the JSON has become; None if it is no value.
    values: Vec<Option<Value>>,
    labels: FxHashMap<Label<'t>, ObjectId>,
    /// For each object of the graph, the JSON that defines it; `NAMES` while its number is free.
    pub sources: Vec<ObjectId>,
    /// No number below this one is free.
    lowest_free: usize,
    classes: BareClasses,
}

#[derive(Default)]
struct Found {
    /// The JSON of each object in the order of the file, and the number that it asks for.
    objects: Vec<(ObjectId, Option<u32>)>,
    references: Vec<ObjectId>,
}

impl<'t> Objects<'t> {
    /// `roots` says where in the JSON the values are.
    pub fn read(tree: &'t Tree, top: ObjectId, roots: &[(ObjectId, Role)]) -> Checked<Objects<'t>> {
        let mut objects = Objects {
            json: &tree.graph,
            graph: tree.graph.with_same_texts(),
            top,
            is_lenient: tree.cut_short,
            values: vec![None; tree.graph.object_count()],
            labels: FxHashMap::default(),
            sources: vec![top],
            lowest_free: 1,
            classes: BareClasses::default(),
        };
        let found = objects.find(roots)?;
        objects.number(&found.objects);
        let names = roots.iter().find(|(_, role)| *role == Role::Names).map(|&(names, _)| names);
        names.iter().for_each(|names| objects.values[names.index()] = Some(ObjectId::NAMES.into()));
        objects.link(&found.references)?;
        for source in names.into_iter().chain(found.objects.iter().map(|&(source, _)| source)) {
            let filled = objects.fill(source);
            objects.tolerate(filled)?;
        }
        let checked = objects.check();
        objects.tolerate(checked)?;
        Ok(objects)
    }

    fn tolerate(&self, result: Checked<()>) -> Checked<()> {
        if self.is_lenient { Ok(()) } else { result }
    }

    /// One pass in order is enough, since the JSON numbers each holder before what it holds.
    fn find(&mut self, roots: &[(ObjectId, Role)]) -> Checked<Found> {
        let json = self.json;
        let mut roles = vec![Role::Other; json.object_count()];
        roots.iter().for_each(|&(id, role)| roles[id.index()] = role);
        let mut found = Found::default();
        for id in json.ids() {
            let held = json.items(id).iter().flat_map(Slot::objects);
            match roles[id.index()] {
                Role::Other => {}
                Role::Pairs => held.for_each(|pair| roles[pair.index()] = Role::Values),
                Role::Values => held.for_each(|value| roles[value.index()] = Role::Value),
                Role::Names | Role::Value => {
                    let noted = self.note(id, &mut roles, &mut found);
                    self.tolerate(noted)?;
                }
            }
        }
        Ok(found)
    }

    fn note(&mut self, id: ObjectId, roles: &mut [Role], found: &mut Found) -> Checked<()> {
        let json = self.json;
        let is_names = roles[id.index()] == Role::Names;
        let form = match form(json, id)? {
            Form::Object(form) if form.kind == Kind::Names => return Err(Fault::new(id, "only \"names\" holds names")),
            Form::Object(form) if !is_names && form.modules.is_some() => {
                return Err(Fault::new(id, "only \"names\" holds \"$modules\""));
            }
            Form::Object(form) if !is_names || (form.kind == Kind::Dict && form.items.is_none()) => form,
            _ if is_names => return Err(Fault::new(id, "\"names\" must map names to values")),
            Form::Object(form) => form,
            Form::Reference => {
                found.references.push(id);
                return Ok(());
            }
            Form::Plain(tag, text) => {
                self.values[id.index()] = Some(self.graph.add_text(tag, &text));
                return Ok(());
            }
        };
        let members = json.items(id).iter().chain(json.overridden(id));
        let members = members.filter(|slot| !is_directive(json.text(slot.key))).map(|slot| slot.value);
        members.chain(form.class).filter_map(Value::as_object).for_each(|held| roles[held.index()] = Role::Value);
        let item_role = if form.kind.has_keys() { Role::Pairs } else { Role::Values };
        for (list, role) in [
            (form.items, item_role),
            (form.modules, Role::Values),
            (form.attrs, Role::Pairs),
            (form.overridden, Role::Pairs),
        ] {
            list.into_iter().for_each(|list| roles[list.index()] = role);
        }
        if let Some(label) = form.label
            && self.labels.insert(Label::new(json.text(label)), id).is_some()
        {
            return Err(Fault::at(id, label, format!("duplicate $id {}", quoted(json.text(label)))));
        }
        if !is_names {
            let number = form.label.and_then(|label| u32::try_from(json.natural(label)?).ok());
            found.objects.push((id, number));
        }
        Ok(())
    }

    /// An object that asks for no number takes the one after that of the object before it, if that is free.
    fn number(&mut self, objects: &[(ObjectId, Option<u32>)]) {
        let limit = objects.len() + if self.is_lenient { UNUSED_NUMBERS / 10 } else { UNUSED_NUMBERS };
        let granted =
            |asked: Option<u32>| asked.map(|number| number as usize).filter(|number| (1..=limit).contains(number));
        for &(source, asked) in objects {
            granted(asked).into_iter().for_each(|number| self.claim(number, source));
        }
        let mut number = 0;
        for &(source, asked) in objects {
            number = granted(asked)
                .unwrap_or_else(|| if self.is_free(number + 1) { number + 1 } else { self.free_number() });
            self.claim(number, source);
            self.values[source.index()] = Some(ObjectId(number as u32).into());
        }
    }

    fn is_free(&self, number: usize) -> bool {
        self.sources.get(number).is_none_or(|&source| source == ObjectId::NAMES)
    }

    fn free_number(&mut self) -> usize {
        while !self.is_free(self.lowest_free) {
            self.lowest_free += 1;
        }
        self.lowest_free
    }

    fn claim(&mut self, number: usize, source: ObjectId) {
        while self.sources.len() <= number {
            self.sources.push(ObjectId::NAMES);
            self.graph.add_object(Kind::Opaque);
        }
        self.sources[number] = source;
    }

    fn link(&mut self, references: &[ObjectId]) -> Checked<()> {
        let (json, top) = (self.json, self.top);
        let labels = &self.labels;
        let route = |id: ObjectId| {
            let text = json.text(json.items(id)[0].value);
            match labels.get(&Label::new(text)) {
                Some(&start) => Some(Route { start, steps: Vec::new() }),
                None => Some(Route { start: top, steps: pointer_steps(text.strip_prefix(b"#").unwrap_or(text))? }),
            }
        };
        let targets = follow_all(json, references, &["$list", "$tuple", "$set", "$frozenset"], route);
        let mut missing = None;
        for (&id, target) in references.iter().zip(targets) {
            let target = match target {
                Target::Found(target) => match target.as_object() {
                    Some(source) => self.values[source.index()].ok_or("points at a part of the file that is no value"),
                    None => Ok(target),
                },
                Target::Missing => Err("is dangling: no $id or place in this file matches it"),
                Target::Loop => Err("leads only to other references, in a loop"),
            };
            let written = json.items(id)[0].value;
            self.values[id.index()] = Some(match target {
                Ok(target) => target.referred(),
                Err(_) if self.is_lenient => *missing.get_or_insert_with(|| self.placeholder(id)),
                Err(why) => return Err(Fault::at(id, written, format!("$ref {} {why}", quoted(json.text(written))))),
            });
        }
        Ok(())
    }

    fn placeholder(&mut self, source: ObjectId) -> Value {
        let id = ObjectId(self.sources.len() as u32);
        self.claim(id.index(), source);
        let detail =
            Detail { label: "<past the cut>".to_owned(), immutable: true, transient: true, ..Detail::default() };
        self.graph.set_detail(id, Some(detail));
        id.into()
    }

    /// What a value of the JSON has become.
    pub fn value(&self, written: Value) -> Value {
        written.as_object().map_or(written, |source| self.values[source.index()].unwrap_or(Value::NONE))
    }

    /// The object with this `$id`, or the names for `#/names`.
    pub fn labelled(&self, holder: ObjectId, label: Value) -> Checked<ObjectId> {
        let text = self.json.text(label);
        let found = self.labels.get(&Label::new(text)).and_then(|&source| self.value(source.into()).as_object());
        let found = found.or((text == b"#/names").then_some(ObjectId::NAMES));
        found.ok_or_else(|| Fault::at(holder, label, format!("no object has the $id {}", quoted(text))))
    }

    /// A class given by name or as an object. Whether that object is a class is known only once all are filled.
    pub fn class(&mut self, holder: ObjectId, written: Value) -> Checked<ObjectId> {
        if let Some(class) = self.value(written).as_object().filter(|&class| class != ObjectId::NAMES) {
            return Ok(class);
        }
        let name = self.json.text_lossy(written);
        if written.tag() != Tag::Str || name.is_empty() || name.ends_with('.') {
            return Err(Fault::at(holder, written, "\"$class\" must be the name of a class, or a $ref to one"));
        }
        let number = self.free_number();
        let class = self.classes.named(&mut self.graph, &name, |graph| match number < graph.object_count() {
            true => ObjectId(number as u32),
            false => graph.add_object(Kind::Class),
        });
        self.sources.resize(self.graph.object_count(), ObjectId::NAMES);
        self.sources[class.index()] = holder;
        Ok(class)
    }

    /// The slots that a list of values, or of pairs, stands for.
    pub fn slots(&self, list: ObjectId, keyed: bool) -> Checked<Vec<Slot>> {
        let slot = |written: &Slot| match self.json.of_kind(written.value, Kind::List).map(|pair| self.json.items(pair))
        {
            _ if !keyed => Some(Ok(Slot::element(self.value(written.value)))),
            Some([key, value]) => Some(Ok(Slot { key: self.value(key.value), value: self.value(value.value) })),
            _ if self.is_lenient => None,
            _ => Some(Err(Fault::at(list, written.value, "expected a pair, [key, value]"))),
        };
        self.json.items(list).iter().filter_map(slot).collect()
    }

    /// Pairs whose keys are distinct strings.
    pub fn attrs(&self, list: ObjectId) -> Checked<Vec<Slot>> {
        let slots = self.slots(list, true)?;
        let mut seen = FxHashSet::default();
        match slots.iter().all(|slot| self.graph.string(slot.key).is_some_and(|name| seen.insert(name))) {
            true => Ok(slots),
            false => Err(Fault::new(list, "the names of attributes must be distinct strings")),
        }
    }

    /// The user's own keys of a JSON object, with their values.
    fn members(&mut self, written: &[Slot]) -> Vec<Slot> {
        let json = self.json;
        let member = |slot: &Slot| {
            let key = json.text(slot.key).strip_prefix(b"$").map_or(slot.key, |key| self.graph.add_text(Tag::Str, key));
            Slot { key, value: self.value(slot.value) }
        };
        written.iter().filter(|slot| !is_directive(json.text(slot.key))).map(member).collect()
    }

    fn fill(&mut self, source: ObjectId) -> Checked<()> {
        let json = self.json;
        let (Some(id), Form::Object(form)) = (self.value(source.into()).as_object(), form(json, source)?) else {
            return Ok(());
        };
        let ObjectForm { class, detail, items, attrs, modules, overridden, .. } = form;
        let kind = if id == ObjectId::NAMES { Kind::Names } else { form.kind };
        self.graph.set_kind(id, kind);
        let members = if json.kind(source) == Kind::Dict { self.members(json.items(source)) } else { Vec::new() };
        let member_part = if kind == Kind::Dict && items.is_none() { Part::Items } else { Part::Attrs };
        if !members.is_empty() {
            self.graph.set_slots(id, member_part, &members);
        }
        if let Some(list) = items.or(modules) {
            self.graph.set_slots(id, Part::Items, &self.slots(list, kind.has_keys())?);
        }
        if let Some(list) = attrs {
            if !self.graph.attrs(id).is_empty() {
                return Err(Fault::new(list, "attributes go either in \"$attrs\" or beside it, not both"));
            }
            self.graph.set_slots(id, Part::Attrs, &self.attrs(list)?);
        }
        let mut lost = if member_part == Part::Items { self.members(json.overridden(source)) } else { Vec::new() };
        lost.extend(overridden.map(|list| self.slots(list, true)).transpose()?.unwrap_or_default());
        if !lost.is_empty() {
            self.graph.set_overridden(id, lost);
        }
        let detail = detail.map(|detail| record(json, source, detail, "$detail")).transpose()?;
        if detail.is_some() {
            self.graph.set_detail(id, detail);
        }
        let class = class.map(|class| self.class(source, class)).transpose()?;
        self.graph.set_class(id, class);
        Ok(())
    }

    pub fn is_class(&self, value: Value) -> bool {
        self.graph.of_kind(value, Kind::Class).is_some()
    }

    fn check(&mut self) -> Checked<()> {
        for id in self.graph.ids() {
            let source = self.sources[id.index()];
            if self.graph.class(id).is_some_and(|class| !self.is_class(class.into())) {
                self.graph.set_class(id, None);
                self.tolerate(Err(Fault::new(source, "the \"$class\" of this object is not a class")))?;
            }
            if self.is_class(id.into()) && !self.graph.items(id).iter().all(|base| self.is_class(base.value)) {
                self.tolerate(Err(Fault::new(
                    source,
                    "the \"$items\" of a class are its ancestors, and must be classes",
                )))?;
            }
        }
        settle_keys(&mut self.graph).map_err(|impossible| {
            let (Impossible::Cycle(id) | Impossible::Unhashable(id)) = impossible;
            Fault::new(self.sources[id.index()], impossible.to_string())
        })
    }
}
