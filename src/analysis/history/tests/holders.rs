//! Since when each slot has held an object.

use super::Recording;
use crate::graph::ObjectId;

fn holders(recording: &Recording, path: &str) -> Vec<(String, Option<usize>)> {
    let holders = recording.history(path).unwrap().holders.into_iter();
    let mut lines: Vec<_> =
        holders.map(|holder| (holder.path, holder.since.map(|since| since.stack[0].line))).collect();
    lines.sort();
    lines
}

#[test]
fn a_slot_keeps_its_moment_when_its_index_shifts() {
    let mut run = Recording::default();
    let zero = run.int(0);
    let a = run.list(&[]);
    run.bind("a", a).line(1);
    let b = run.list(&[zero, a.into()]);
    run.bind("b", b).line(2);
    run.edit(b, |values| values.insert(0, a.into())).line(3);
    run.edit(b, |values| values.swap(0, 1)).line(4);
    assert_eq!(holders(&run, "a"), [("a".into(), Some(1)), ("b[1]".into(), Some(3)), ("b[2]".into(), Some(2))]);
}

#[test]
fn an_ended_call_holds_too_and_what_was_only_found_has_no_moment() {
    let mut run = Recording::default();
    let a = run.list(&[]);
    run.bind("a", a).line(1);
    let inner = run.list(&[a.into()]);
    let cache = run.list(&[inner.into()]);
    run.bind("cache", cache).line(2).found = vec![cache];
    let frame = run.call("f");
    run.set(frame, "items", Some(a.into())).line(3);
    run.set(ObjectId::NAMES, "in_f", None).line(4);
    run.graph.set_ended_calls(vec![frame]);
    assert_eq!(
        holders(&run, "a"),
        [("a".into(), Some(1)), ("cache[0][0]".into(), None), ("in_f.items".into(), Some(3))]
    );
}
