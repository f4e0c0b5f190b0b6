//! `refscope sizes`: what takes the space.

use serde_json::{Value, json};

use crate::support::{Scratch, refscope};

fn sizes(name: &str, content: &str, options: &[&str]) -> Value {
    let scratch = Scratch::new();
    refscope(&[&["sizes", &scratch.file(name, content), "--json", "--limit", "1000"], options].concat()).json()
}

#[track_caller]
fn size_at(listing: &Value, path: &str, field: &str) -> u64 {
    let row = listing["sizes"].as_array().unwrap().iter().find(|row| row["path"] == path);
    row.unwrap_or_else(|| panic!("no {path} in {listing:#}"))[field].as_u64().unwrap()
}

#[test]
fn the_sizes_of_a_file_are_those_of_its_text_without_white_space() {
    let data = json!({"text": "é\"\n\u{1}", "rows": [[], {}, [1.5, null, true, false]], "use": {"$ref": "#/rows"}});
    let listing = sizes("a.json", &format!("{data:#}"), &[]);
    assert_eq!((&listing["measure"], &listing["total"]), (&json!("text"), &json!(data.to_string().len())));
    for key in ["text", "rows"] {
        assert_eq!(size_at(&listing, &format!("data['{key}']"), "retained"), data[key].to_string().len() as u64);
    }
}

#[test]
fn what_two_objects_share_is_retained_by_neither() {
    let text = r##"{"a": {"big": [1, 2, 3, 4, 5, 6, 7, 8, 9]}, "b": [{"$ref": "#/a/big"}]}"##;
    let listing = sizes("a.json", text, &[]);
    let retained = ["data['a']", "data['a']['big']"].map(|path| size_at(&listing, path, "retained"));
    assert_eq!(retained, [r#"{"big":}"#.len() as u64, 19]);
    let after_edit = sizes("a.json", text, &["-e", "del data['b']"]);
    assert_eq!(size_at(&after_edit, "data['a']", "retained"), 27);
}

#[test]
fn the_listing_is_largest_first_and_has_long_strings() {
    let scratch = Scratch::new();
    let file = scratch.file("a.json", json!({"small": [1], "blob": "x".repeat(3000)}).to_string());
    let expected = "3.0 KiB of text, as JSON without white space\n \
                    retained  share       own  type  path\n  \
                    3.0 KiB 100.0%   2.9 KiB  dict  data\n  \
                    2.9 KiB  99.3%   2.9 KiB  str   data['blob']\n";
    assert_eq!(refscope(&["sizes", &file, "--limit", "2"]).ok(), expected);
}

#[test]
fn the_sizes_of_a_heap_are_near_those_that_python_gives() {
    let script = "
import array, sys
# One statement, since Python may keep a UTF-8 copy of a string once the probe has read it.
real = list(map(sys.getsizeof, values := [
    [None] * 1000, (None,) * 50, {'k%d' % n: None for n in range(700)}, dict.fromkeys(range(200)), {*range(200)},
    'x' * 5000, 'é' * 5000, '東' * 5000, b'y' * 5000, 7 ** 900, bytearray(9000), array.array('d', [0]) * 3000,
]))
";
    let listing = sizes("heap.py", script, &[]);
    assert_eq!(listing["measure"], "memory");
    let scratch = Scratch::new();
    let real: Vec<u64> =
        serde_json::from_str(&refscope(&["get", &scratch.file("heap.py", script), "real"]).ok()).unwrap();
    for (index, real) in real.into_iter().enumerate() {
        let estimate = size_at(&listing, &format!("values[{index}]"), "own");
        // Before 3.11, a dict with strings for keys took nearly half as much again.
        let tolerance = if index == 2 { real / 3 } else { real / 20 };
        assert!(estimate.abs_diff(real) <= tolerance, "values[{index}]: {estimate} against {real}");
    }
}

#[test]
fn measuring_runs_no_code_and_counts_a_shared_string_once() {
    let script = "
class Liar:
    def __sizeof__(self):
        raise SystemExit('__sizeof__ ran')
liar = Liar()
liar.text = 'x' * 100_000
uses = [liar.text] * 100
";
    let listing = sizes("heap.py", script, &[]);
    assert!((100_000..110_000).contains(&listing["total"].as_u64().unwrap()));
    assert_eq!([size_at(&listing, "liar", "retained"), size_at(&listing, "uses", "retained")], [56, 856]);
}
