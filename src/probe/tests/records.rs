//! The quick reader agrees with serde, and a reply is the same however it is cut into batches.

use proptest::prelude::*;

use crate::graph::{Graph, ObjectId};
use crate::probe::intake::{Intake, absorb};
use crate::probe::messages::ProbeEvent;
use crate::probe::record_text::read_objects;
use crate::probe::records::Record;

const LINE: &str = concat!(
    r#"{"objects":[{"id":0,"kind":"names","attrs":["a",[1]]},"#,
    r#"{"id":1,"kind":"list","items":[[2],0,-7,2.5,1e3,"","é\n",null,true,{"bytes":"00"},1234567890123456789]},"#,
    r#"{"id":1,"kind":"list","continues":true,"items":[[3],"end"]},"#,
    r#"{"id":2,"kind":"instance","class":4,"attrs":["x",[3]]},{"id":3,"kind":"dict","items":[]},"#,
    r#"{"id":3,"kind":"dict","items":["k",[1]]},{"id":4,"kind":"class","detail":{"name":"Box"}}]}"#,
);

fn by_serde(line: &[u8]) -> Option<String> {
    match serde_json::from_slice(line) {
        Ok(ProbeEvent::Objects(records)) => Some(format!("{records:?}")),
        _ => None,
    }
}

fn records(line: &str) -> Vec<Record> {
    read_objects(line.as_bytes()).unwrap()
}

#[test]
fn the_quick_reader_takes_all_that_the_probe_writes() {
    for line in [LINE, r#"{"objects":[{"id":9,"kind":"list","keep":[64,2],"items":[1]}]}"#] {
        assert_eq!(Some(format!("{:?}", records(line))), by_serde(line.as_bytes()));
    }
}

proptest! {
    #![proptest_config(crate::graph::testing::seeded(3000))]

    #[test]
    fn a_damaged_line_is_declined_or_read_as_serde_reads_it(
        at in 0..LINE.len(),
        removed in 0..2usize,
        added in prop::sample::select(&b"019-.e,\"\\[]{} \n\xff"[..]),
    ) {
        let mut line = LINE.as_bytes().to_vec();
        line.splice(at..at + removed, [added]);
        if let Some(records) = read_objects(&line) {
            prop_assert_eq!(Some(format!("{records:?}")), by_serde(&line));
        }
    }
}

#[test]
fn records_that_come_one_at_a_time_make_the_same_graph() {
    let (mut whole, mut streamed) = (Graph::default(), Graph::default());
    let patch = absorb(&mut whole, records(LINE)).unwrap();
    whole.apply(&patch);
    let mut intake = Intake::new(&streamed);
    for record in records(LINE) {
        intake.add(&mut streamed, vec![record]);
    }
    let patch = intake.finish(&mut streamed, Vec::new()).unwrap();
    streamed.apply(&patch);
    assert_eq!(patch.created, [1, 2, 3, 4].map(ObjectId));
    assert_eq!(streamed.items(ObjectId(1)).len(), 13);
    assert_eq!(streamed.items(ObjectId(3)).len(), 1);
    let all = |graph: &Graph| format!("{:?}", graph.ids().map(|id| Record::of(graph, id)).collect::<Vec<_>>());
    assert_eq!(all(&streamed), all(&whole));
}

#[test]
fn a_record_that_names_an_object_far_ahead_waits_for_the_others() {
    let mut graph = Graph::default();
    let mut intake = Intake::new(&graph);
    intake.add(&mut graph, records(r#"{"objects":[{"id":1,"kind":"list","items":[[9]]}]}"#));
    assert!(graph.object_count() <= 2);
    let others: Vec<String> = (2..=9).map(|id| format!(r#"{{"id":{id},"kind":"dict"}}"#)).collect();
    intake.finish(&mut graph, records(&format!(r#"{{"objects":[{}]}}"#, others.join(",")))).unwrap();
    assert_eq!(graph.repr(ObjectId(1).into()), "[{}]");
}

#[test]
fn an_object_that_gets_no_record_is_a_fault() {
    for (items, blamed) in [("[2]", "#2"), ("[4000000000]", "#1")] {
        let line = format!(r#"{{"objects":[{{"id":1,"kind":"list","items":[{items}]}}]}}"#);
        let fault = absorb(&mut Graph::default(), records(&line)).unwrap_err().to_string();
        assert!(fault.ends_with(blamed), "{fault}");
    }
}
