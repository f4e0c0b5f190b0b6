//! Reads the steps of a snapshot, and proves that each can be undone and redone.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::fault::{Checked, Fault, record};
use super::objects::{Objects, Role};
use crate::graph::{
    Change, Edit, Graph, Kind, Moment, ObjectId, Part, Patch, Slot, Stack, StackFrame, Step, Tag, Value, Watched,
};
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
        let moments = elements(json, json.list_member(step, "moments")).filter_map(Value::as_object);
        let changes =
            [step].into_iter().chain(moments).flat_map(|patch| elements(json, json.list_member(patch, "changes")));
        for change in changes.filter_map(Value::as_object) {
            let (keys, role) = match json.string_member(change, "part").unwrap_or_default() {
                b"class" => (["old", "new"], Role::Value),
                b"items" => (["removed", "inserted"], Role::Values),
                _ => (["removed", "inserted"], Role::Pairs),
            };
            for key in keys {
                add(change, key, role);
            }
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
    let of_moments = steps.iter().flat_map(|step| &step.moments).flat_map(|moment| &moment.patch.changes);
    for Change { object, edit } in steps.iter().flat_map(|step| &step.patch.changes).chain(of_moments) {
        if let Edit::Splice { part, .. } = *edit {
            original.entry((*object, part)).or_insert_with(|| graph.slots(*object, part).to_vec());
        }
    }
    let undo = |index: usize| (index, true);
    let there_and_back = ((0..position).rev().map(undo))
        .chain((0..steps.len()).map(|index| (index, false)))
        .chain((position..steps.len()).rev().map(undo));
    for (index, is_undo) in there_and_back {
        let Step { patch, moments, .. } = &steps[index];
        let fits = if is_undo {
            graph.apply_checked(&patch.inverse())
        } else {
            graph.apply_checked(patch) && moments_fit(graph, moments)
        };
        fits.then_some(()).ok_or(index)?;
    }
    for ((object, part), slots) in original {
        graph.set_slots(object, part, &slots);
    }
    Ok(())
}

/// From the end of their step, goes back through the moments and forward again.
fn moments_fit(graph: &mut Graph, moments: &[Moment]) -> bool {
    moments.iter().rev().all(|moment| graph.apply_checked(&moment.patch.inverse()))
        && moments.iter().all(|moment| graph.apply_checked(&moment.patch))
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

fn labels(objects: &mut Objects<'_>, source: ObjectId, key: &str) -> Checked<Vec<ObjectId>> {
    let json = objects.json;
    let labelled = elements(json, list_field(json, source, key)?).map(|label| objects.labelled(source, label));
    let mut ids = labelled.collect::<Checked<Vec<_>>>()?;
    ids.retain(|&id| id != ObjectId::NAMES);
    Ok(ids)
}

/// Of a step, or of a moment.
fn patch(objects: &mut Objects<'_>, source: ObjectId) -> Checked<Patch> {
    let json = objects.json;
    let mut created = labels(objects, source, "created")?;
    created.sort_unstable();
    created.dedup();
    let changes = list_field(json, source, "changes")?.map_or(Ok(Vec::new()), |list| dicts(json, list, "a change"))?;
    let changes = changes.into_iter().map(|source| change(objects, source)).collect::<Checked<_>>()?;
    Ok(Patch { created, changes })
}

fn moment(objects: &mut Objects<'_>, source: ObjectId, frames: &[Arc<StackFrame>]) -> Checked<Moment> {
    let json = objects.json;
    let stack = |key: &str| -> Checked<Stack> {
        let positions: Vec<usize> = field(json, source, key)?;
        let stack: Option<Stack> = positions.into_iter().map(|position| frames.get(position).cloned()).collect();
        stack.ok_or_else(|| Fault::new(source, format!("\"{key}\" must hold positions in the step's \"frames\"")))
    };
    let watched = match field::<Option<String>>(json, source, "watched")? {
        Some(path) => Some(Watched { path: path.into(), stack: stack("watched_stack")? }),
        None => None,
    };
    Ok(Moment {
        patch: patch(objects, source)?,
        stack: stack("stack")?,
        exact: field(json, source, "exact")?,
        thread: field::<String>(json, source, "thread")?.into(),
        folded: field(json, source, "folded")?,
        found: labels(objects, source, "found")?,
        watched,
    })
}

fn step(objects: &mut Objects<'_>, source: ObjectId) -> Checked<Step> {
    let json = objects.json;
    let frames: Vec<StackFrame> = field(json, source, "frames")?;
    let frames: Vec<Arc<StackFrame>> = frames.into_iter().map(Arc::new).collect();
    let moments = list_field(json, source, "moments")?.map_or(Ok(Vec::new()), |list| dicts(json, list, "a moment"))?;
    let moments = moments.into_iter().map(|source| moment(objects, source, &frames)).collect::<Checked<_>>()?;
    let ended_calls = labels(objects, source, "ended_calls")?;
    if ended_calls.iter().any(|&id| objects.graph.kind(id) != Kind::Frame) {
        return Err(Fault::new(source, "\"ended_calls\" must name frames"));
    }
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
        patch: patch(objects, source)?,
        moments,
        ended_calls,
        findings: field(json, source, "findings")?,
        irreversible: field(json, source, "irreversible")?,
        pause: field(json, source, "pause")?,
        notes: field(json, source, "notes")?,
        freed: field(json, source, "freed")?,
        exit: field(json, source, "exit")?,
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
