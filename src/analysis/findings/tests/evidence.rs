//! Reading the probe's evidence.

use serde_json::{Value, json};

use crate::analysis::findings::Evidence;

fn read(item: &Value) -> Result<Evidence, String> {
    serde_json::from_value(json!([item])).map_err(|error| error.to_string())
}

fn increment() -> Value {
    json!({
        "kind": "increment", "owner": "A", "attribute": "n", "write": "self.n", "function": "A.f",
        "is_named_on_class": false, "stack": []
    })
}

#[test]
fn a_whole_item_is_read() {
    assert_eq!(read(&increment()).unwrap().events.increments[0].write, "self.n");
}

#[test]
fn an_item_with_a_field_too_few_or_too_many_is_an_error() {
    for field in increment().as_object().unwrap().keys() {
        let mut item = increment();
        item.as_object_mut().unwrap().remove(field);
        assert_eq!(read(&item).err(), Some(format!("missing field `{field}`")));
    }
    let mut item = increment();
    item["holder"] = json!("A");
    assert!(read(&item).err().unwrap().starts_with("unknown field `holder`"));
}

#[test]
fn an_item_of_an_unknown_kind_is_an_error() {
    assert!(read(&json!({"kind": "decrement"})).err().unwrap().starts_with("unknown variant `decrement`"));
}
