//! What was recorded inside a step survives saving, and is checked on loading.

use std::sync::Arc;

use super::reopening::{reopened, saved};
use crate::analysis::history::History;
use crate::analysis::history::tests::Recording;
use crate::analysis::referrers::Referrers;
use crate::export::why::write_why_json;
use crate::graph::{ObjectId, Progress, Watched};
use crate::load::{Document, LoadOptions, load};

fn recorded() -> Document {
    let mut run = Recording::default();
    let frame = run.call("main");
    let stack = run.line(9).stack.clone();
    let items = run.list(&[]);
    run.set(frame, "items", Some(items.into())).line(2).watched = Some(Watched { path: "in_main.items".into(), stack });
    let passing = run.list(&[]);
    run.edit(items, |values| values.push(passing.into())).line(3).thread = "worker".into();
    run.append(passing, 71).line(4).exact = false;
    run.edit(items, Vec::clear).line(5).folded = true;
    run.set(ObjectId::NAMES, "in_main", None).line(9);
    run.graph.set_ended_calls(vec![frame]);
    Document { steps: vec![run.step()], position: 1, graph: run.graph, ..Document::default() }
}

fn why(mut document: Document) -> String {
    document.graph.set_ended_calls(document.steps[0].ended_calls.clone());
    let referrers = Referrers::new(&document.graph);
    let history = History::of(&document.graph, &referrers, &document.steps, "in_main.items", &Progress::default());
    let mut json = Vec::new();
    write_why_json(&history.unwrap(), &mut json).unwrap();
    String::from_utf8(json).unwrap()
}

#[test]
fn a_reopened_snapshot_has_the_same_history() {
    let text = saved(&recorded());
    assert_eq!(saved(&reopened(&text)), text);
    let history = why(reopened(&text));
    assert!(history.contains("in_main.items[0][0]"), "{history}");
    assert_eq!(history, why(recorded()));
}

#[test]
fn a_moment_that_does_not_fit_is_refused() {
    let text = saved(&recorded());
    for (right, wrong, expected) in [
        (r#""inserted": [71]"#, r#""inserted": [72]"#, "step 1 does not fit"),
        (r#""stack": [1]"#, r#""stack": [99]"#, "positions in the step's"),
        (r#""ended_calls": [1]"#, r#""ended_calls": [2]"#, "must name frames"),
    ] {
        let damaged = Arc::new(text.replace(right, wrong).into_bytes());
        let error = load(damaged, &LoadOptions::default(), &Progress::default()).err().map(|error| error.to_string());
        assert!(error.as_ref().is_some_and(|error| error.contains(expected)), "{wrong}: {error:?}\n{text}");
    }
}
