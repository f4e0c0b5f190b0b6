//! Packed values come out as they went in.

use crate::probe::wire::Wires;

#[test]
fn every_form_of_value_survives_packing() {
    let around_the_long_length =
        [254, 255, 256].map(|length| format!(r#""{}""#, "é".repeat(length / 2) + &"x".repeat(length % 2)));
    let short = r#"null,true,false,[4000000000],-7,2.5,"",{"int":"123456789012345678901"},{"float":"nan"},{"complex":"1j"},{"bytes":"00ff"},{"str":"eda080"}"#;
    let text = format!("[{short},{},[0]]", around_the_long_length.join(","));
    let wires: Wires = serde_json::from_str(&text).unwrap();
    assert_eq!(wires.len(), 16);
    assert_eq!(serde_json::to_string(&wires).unwrap(), text);
}
