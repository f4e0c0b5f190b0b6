//! A message that the other end does not know is an error, and is never passed over.

use std::sync::Arc;
use std::time::Duration;

use crate::probe::messages::{ProbeEvent, Request};
use crate::probe::{Message, Probe};

#[test]
fn an_unknown_event_or_field_is_an_error() {
    for (known, renamed) in [
        (r#"{"input": {"prompt": ""}}"#, "input"),
        (r#"{"objects": [{"id": 1, "kind": "list", "items": [1]}]}"#, "items"),
        (r#"{"done": {"built": {"stand_ins": [], "warnings": []}}}"#, "built"),
        (r#"{"done": {"parsed": {"statements": [], "module": null}}}"#, "module"),
    ] {
        serde_json::from_str::<ProbeEvent>(known).unwrap();
        let error = serde_json::from_str::<ProbeEvent>(&known.replace(renamed, "other")).unwrap_err().to_string();
        assert!(error.starts_with("unknown") && error.contains("`other`"), "{error}");
    }
}

#[test]
fn an_unknown_request_ends_the_probe_and_is_named() {
    let probe = Probe::start(None, false, Arc::new(|| {})).unwrap();
    probe.send(std::iter::once(Request::Containers(br#"{"op": "other", "next_id": 1}"#.to_vec())), 1);
    let mut stderr = String::new();
    loop {
        match probe.receive(Duration::from_secs(180)).unwrap() {
            Message::Printed(printed) => stderr += &printed.stderr,
            Message::Event(_) => {}
            Message::Lost(_) => break,
        }
    }
    assert!(stderr.contains("unknown request 'other'"), "{stderr}");
}
