//! Reads the steps of a snapshot, and proves that each can be undone and redone.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;

use super::fault::{Checked, Fault, record};
use super::objects::{Objects, Role};
use crate::graph::{Change, Edit, Graph, Kind, ObjectId, Part, Patch, Slot, Step, Tag, Value};
use crate::load::tree::Json;

/// The values in a section of the JSON; none if it is no list.
fn elements(json: &Graph, list: Option<ObjectId>) -> impl Iterator<Item = Value> {
    list.into_iter().flat_map(|list| json.items(list)).map(|slot| slot.value)
}

/// Where the steps hold values of the graph.
pub fn roles(json: &Graph, steps: ObjectId) -> Vec<(ObjectId, Role)> {
    let mut roles = Vec::new();
    let mut add = |holder: ObjectId, key: &str, role: Role| {
        roles.extend(json.member(holder, key).and_then(Value::as_object).map(|id| (id, role)));
    };
    for step in elements(json, Some(steps)).filter_map(Value::as_object) {
        add(step, "result", Role::Value);
        for change in elements(json, json.list_member(step, "changes")).filter_map(Value::as_object) {
            let (keys, role) = match json.string_member(change, "part").unwrap_or_default() {
                b"class" => (["old", "new"], Role::Value),
                b"items" => (["removed", "inserted"], Role::Values),
                _ => (["removed", "inserted"], Role::Pairs),
            };
            keys.into_iter().for_each(|key| add(change, key, role));
        }
    }
    roles
}

/// The steps, and how many of them the graph has behind it.
pub fn read(objects: &mut Objects<'_>, list: ObjectId, position: Option<Value>) -> Checked<(Vec<Step>, usize)> {
    let json = objects.json;
    let sources = dicts(json, list, "a step")?;
    let steps = sources.iter().map(|&source| step(objects, source)).collect::<Checked<Vec<_>>>()?;
    let position = position.map_or(Ok(steps.len()), |written| {
        let position = json.natural(written).filter(|&position| position <= steps.len());
        position.ok_or_else(|| Fault::at(list, written, format!("\"position\" must be from 0 to {}", steps.len())))
    })?;
    check_fit(&mut objects.graph, &steps, position).map_err(|index| {
        let message = format!("step {} does not fit the objects; if you edited them, delete \"steps\"", index + 1);
        Fault::new(sources[index], message)
    })?;
    Ok((steps, position))
}

/// Goes back to the start, on to the end, and back to `position`. Fails with the index of a step that does not fit.
fn check_fit(graph: &mut Graph, steps: &[Step], position: usize) -> Result<(), usize> {
    // A step holds objects as references, so the trip would forget which slots define them.
    let mut original = BTreeMap::new();
    for Change { object, edit } in steps.iter().flat_map(|step| &step.patch.changes) {
        if let Edit::Splice { part, .. } = *edit {
            original.entry((*object, part)).or_insert_with(|| graph.slots(*object, part).to_vec());
        }
    }
    let undo = |index: usize| (index, true);
    let there_and_back = ((0..position).rev().map(undo))
        .chain((0..steps.len()).map(|index| (index, false)))
        .chain((position..steps.len()).rev().map(undo));
    for (index, is_undo) in there_and_back {
        let patch = &steps[index].patch;
        let fits = if is_undo { apply(graph, &patch.inverse()) } else { apply(graph, patch) };
        fits.then_some(()).ok_or(index)?;
    }
    original.into_iter().for_each(|((object, part), slots)| graph.set_slots(object, part, &slots));
    Ok(())
}

fn apply(graph: &mut Graph, patch: &Patch) -> bool {
    patch.changes.iter().all(|change| {
        let fits = graph.accepts(change);
        if fits {
            graph.apply_change(change);
        }
        fits
    })
}

fn dicts(json: &Graph, list: ObjectId, what: &str) -> Checked<Vec<ObjectId>> {
    let dict =
        |value| json.of_kind(value, Kind::Dict).ok_or_else(|| Fault::at(list, value, format!("expected {what}")));
    elements(json, Some(list)).map(dict).collect()
}

fn field<T: DeserializeOwned + Default>(json: &Graph, holder: ObjectId, key: &str) -> Checked<T> {
    json.member(holder, key).map_or_else(|| Ok(T::default()), |value| record(json, holder, value, key))
}

fn list_field(json: &Graph, holder: ObjectId, key: &str) -> Checked<Option<ObjectId>> {
    let list = |value| {
        json.of_kind(value, Kind::List).ok_or_else(|| Fault::at(holder, value, format!("\"{key}\" must be a list")))
    };
    json.member(holder, key).map(list).transpose()
}

fn step(objects: &mut Objects<'_>, source: ObjectId) -> Checked<Step> {
    let json = objects.json;
    let created = elements(json, list_field(json, source, "created")?).map(|label| objects.labelled(source, label));
    let mut created = created.collect::<Checked<Vec<_>>>()?;
    created.retain(|&id| id != ObjectId::NAMES);
    created.sort_unstable();
    created.dedup();
    let changes = list_field(json, source, "changes")?.map_or(Ok(Vec::new()), |list| dicts(json, list, "a change"))?;
    let changes = changes.into_iter().map(|source| change(objects, source)).collect::<Checked<_>>()?;
    Ok(Step {
        source: field(json, source, "source")?,
        origin: field(json, source, "origin")?,
        stdout: field(json, source, "stdout")?,
        stderr: field(json, source, "stderr")?,
        result: json
            .member(source, "result")
            .map(|value| objects.value(value))
            .filter(|value| value.tag() != Tag::None),
        error: field(json, source, "error")?,
        patch: Patch { created, changes },
        findings: field(json, source, "findings")?,
        irreversible: field(json, source, "irreversible")?,
        pause: field(json, source, "pause")?,
        notes: field(json, source, "notes")?,
        freed: field(json, source, "freed")?,
        exit: field(json, source, "exit")?,
        ..Step::default()
    })
}

fn change(objects: &mut Objects<'_>, source: ObjectId) -> Checked<Change> {
    let json = objects.json;
    let object = objects.labelled(source, json.member(source, "object").unwrap_or(Value::NONE))?;
    let kind = objects.graph.kind(object);
    let edit = match json.string_member(source, "part").unwrap_or_default() {
        b"class" => Edit::Class { old: class(objects, source, "old")?, new: class(objects, source, "new")? },
        b"detail" => Edit::Detail { old: field(json, source, "old")?, new: field(json, source, "new")? },
        b"attrs" => splice(objects, source, kind, Part::Attrs)?,
        b"entries" if kind.has_keys() => splice(objects, source, kind, Part::Items)?,
        b"items" if !kind.has_keys() && kind != Kind::Frame => splice(objects, source, kind, Part::Items)?,
        _ => return Err(Fault::new(source, format!("\"part\" names no part of a {}", kind.type_name()))),
    };
    Ok(Change { object, edit })
}

fn class(objects: &mut Objects<'_>, source: ObjectId, key: &str) -> Checked<Option<ObjectId>> {
    let Some(written) = objects.json.member(source, key).filter(|value| value.tag() != Tag::None) else {
        return Ok(None);
    };
    let class = objects.class(source, written)?;
    if objects.is_class(class.into()) {
        Ok(Some(class))
    } else {
        Err(Fault::at(source, written, "this is not a class"))
    }
}

fn splice(objects: &Objects<'_>, source: ObjectId, kind: Kind, part: Part) -> Checked<Edit> {
    let slots = |key: &str| -> Checked<Vec<Slot>> {
        let Some(list) = list_field(objects.json, source, key)? else { return Ok(Vec::new()) };
        let slots = if part == Part::Attrs { objects.attrs(list)? } else { objects.slots(list, kind.has_keys())? };
        match (part, kind) {
            (Part::Items, Kind::Tuple | Kind::FrozenSet) => {
                Err(Fault::new(list, format!("the items of a {} cannot change", kind.type_name())))
            }
            (Part::Items, Kind::Class) if !slots.iter().all(|base| objects.is_class(base.value)) => {
                Err(Fault::new(list, "the ancestors of a class must be classes"))
            }
            _ => Ok(slots),
        }
    };
    let at = field(objects.json, source, "at")?;
    Ok(Edit::Splice { part, at, removed: slots("removed")?, inserted: slots("inserted")? })
}
