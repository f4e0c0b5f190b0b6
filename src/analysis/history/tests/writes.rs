//! Which writes belong to a path, and how each is told.

use proptest::prelude::*;

use super::Recording;
use crate::analysis::history::Write;
use crate::graph::testing::seeded;
use crate::graph::{ObjectId, Value, Watched};

fn told(writes: &[Write]) -> Vec<String> {
    writes.iter().map(|write| format!("{} {}", write.occasion.stack[0].line, write.sentence())).collect()
}

fn writes(recording: &Recording, path: &str) -> Vec<String> {
    told(&recording.history(path).unwrap().writes)
}

#[test]
fn an_element_that_only_moves_is_neither_added_nor_removed() {
    let mut run = Recording::default();
    let [one, two, three] = [1, 2, 3].map(|number| run.int(number));
    let a = run.list(&[one, three]);
    run.bind("a", a).line(1);
    run.edit(a, |values| values.insert(1, two)).line(2);
    run.edit(a, |values| values.reverse()).line(3);
    run.edit(a, |values| _ = values.remove(0)).line(4);
    run.edit(a, |values| values[1] = three).line(5);
    let expected = [
        "1 a was set to [1, 3]",
        "2 a gained 2",
        "3 a was reordered to [3, 2, 1]",
        "4 a lost 3",
        "5 a[1] changed from 1 to 3",
    ];
    assert_eq!(writes(&run, "a"), expected);
    assert_eq!(
        writes(&run, "a[2]"),
        ["2 a[2] was set to 3", "3 a[2] changed from 3 to 1", "4 a[2] was removed; it was 1"]
    );
}

#[test]
fn a_rebound_path_follows_the_new_object_and_tells_its_earlier_writes() {
    let mut run = Recording::default();
    let [old, new] = [(); 2].map(|()| run.list(&[]));
    run.bind("a", old).bind("b", new).line(1);
    run.append(new, 1).line(2);
    run.bind("a", new).line(3);
    run.append(old, 2).line(4);
    run.append(new, 3).line(5);
    assert_eq!(writes(&run, "a"), ["1 a was set to []", "3 a changed from [] to [1]", "5 a gained 3"]);
    assert_eq!(told(&run.history("a").unwrap().earlier), ["2 a gained 1"]);
}

#[test]
fn a_local_hides_no_top_level_name_and_outlives_its_call() {
    let mut run = Recording::default();
    let global = run.list(&[]);
    run.bind("log", global).line(1);
    let frame = run.call("main");
    run.line(2);
    let local = run.list(&[]);
    run.set(frame, "log", Some(local.into())).line(3);
    run.append(local, 1).line(4);
    run.set(ObjectId::NAMES, "in_main", None).line(5);
    run.append(local, 2).line(6);
    run.graph.set_ended_calls(vec![frame]);
    assert_eq!(writes(&run, "log"), ["1 log was set to []"]);
    assert_eq!(
        writes(&run, "in_main.log"),
        ["3 in_main.log was set to []", "4 in_main.log gained 1", "6 in_main.log gained 2"]
    );
    assert!(run.history("in_main.lag").unwrap_err().to_string().contains("there is log"));
}

#[test]
fn only_what_was_watched_is_exact_in_an_inexact_moment() {
    let mut run = Recording::default();
    let inner = run.list(&[]);
    let a = run.list(&[inner.into()]);
    let stack = run.line(7).stack.clone();
    let binding = run.bind("a", a).line(1);
    binding.exact = false;
    binding.watched = Some(Watched { path: "a".into(), stack });
    run.append(inner, 1).line(2).exact = false;
    let history = run.history("a").unwrap();
    assert_eq!(told(&history.writes), ["7 a was set to [[]]", "2 a[0] gained 1"]);
    assert_eq!(history.writes.iter().map(|write| write.occasion.exact).collect::<Vec<_>>(), [true, false]);
    assert_eq!(history.inexact_members, ["a[0]"]);
}

#[test]
fn a_long_run_keeps_the_first_the_latest_and_each_line() {
    let mut run = Recording::default();
    let a = run.list(&[]);
    run.bind("a", a).line(1);
    for number in 0..1000 {
        run.append(a, number).line(if number == 700 { 3 } else { 2 });
    }
    let history = run.history("a").unwrap();
    let told = told(&history.writes);
    assert_eq!((told.len(), history.more_writes), (601, true));
    assert_eq!(told[499..502], ["2 a gained 498", "3 a gained 700", "2 a gained 900"]);
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Each turn puts one list into another, or takes one out, and then appends a number to one of them.
    #[test]
    fn a_write_counts_just_when_the_root_reaches_its_object(turns in prop::collection::vec((0..5usize, 0..8usize, 0..5usize), 1..25)) {
        let mut run = Recording::default();
        let lists = [(); 5].map(|()| run.list(&[]));
        run.bind("a", lists[0]).line(1);
        let mut expected = Vec::new();
        for (turn, (holder, held, written)) in turns.into_iter().enumerate() {
            run.edit(lists[holder], |values| match lists.get(held) {
                Some(&list) => values.insert(0, list.into()),
                None => values.retain(|value: &Value| value.as_object().is_none_or(|id| id.index() % 3 != held % 3)),
            });
            run.line(2);
            if crate::analysis::referrers::Referrers::new(&run.graph).is_reachable(lists[written]) {
                expected.push(100 + turn);
            }
            run.append(lists[written], 0).line(100 + turn);
        }
        let history = run.history("a").unwrap();
        let lines = history.writes.iter().map(|write| write.occasion.stack[0].line);
        prop_assert_eq!(lines.filter(|&line| line >= 100).collect::<Vec<_>>(), expected);
    }
}
