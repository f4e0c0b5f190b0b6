//! The dialects whose JSON does not mirror the graph, and cycle.js.

use super::*;

#[test]
fn jsonpickle_keeps_its_tags_and_is_refused_when_its_count_would_shift() {
    let text = r#"{"a": [true], "t": {"py/tuple": [1]}, "s": {"py/set": [1]}, "b": {"py/id": 1}, "o": {"py/object": "Cart", "py/state": {"n": null}}}"#;
    assert_edits(
        "a.json",
        &[
            (text, "data['b'][0] = 'x'", &text.replace("true", "\"x\"")),
            (text, "data['o'].n = 2", &text.replace("null", "2")),
            (text, "data['o'].m = (3,)", &text.replace("null", r#"null, "m": {"py/tuple": [3]}"#)),
            (text, "data['s'].add(2)", &text.replace(r#"set": [1]"#, r#"set": [1, 2]"#)),
        ],
    );
    assert_refused("a.json", r#"{"n": 0, "a": [], "b": {"py/id": 1}}"#, "data['n'] = []", "data['b'] would read back");
}

#[test]
fn tables_are_numbered_as_their_libraries_do() {
    let flatted = r#"[{"a":"1","b":"1","n":1,"self":"0","list":"2"},"x",["3"],"y"]"#;
    let devalue = r#"[{"a":1,"b":1,"list":2,"self":0},"x",[3],7]"#;
    assert_edits(
        "a.json",
        &[
            (flatted, "data['n'] = 2", &flatted.replace(":1,", ":2,")),
            (flatted, "data['list'][0] = 'z'", &flatted.replace('y', "z")),
            (flatted, "data['b'] = 'new'", r#"[{"a":"1","b":"2","n":1,"self":"0","list":"3"},"x","new",["4"],"y"]"#),
            (devalue, "data['list'][0] = 8", &devalue.replace('7', "8")),
            (devalue, "data['b'] = 7", r#"[{"a":1,"b":2,"list":3,"self":0},"x",7,[2]]"#),
        ],
    );
}

#[test]
fn superjson_has_each_copy_edited() {
    let text = include_str!("../../../../tests/documents/superjson.json");
    assert_edits("a.json", &[(text, "data['b']['tags'][0] = 'y'", &text.replace("\"x\"", "\"y\""))]);
}

#[test]
fn dotnet_and_cycle_keep_their_references() {
    let dotnet = r#"{"$id":"1","$type":"A.B, A","k":{"$id":"2","$values":[1]},"j":{"$ref":"2"}}"#;
    let cycle = r#"{"a":{"tags":["x"]},"b":{"$ref":"$[\"a\"][\"tags\"]"}}"#;
    assert_edits(
        "a.json",
        &[
            (
                dotnet,
                "data['j'][0] = 5 ; data['m'] = 'x'",
                &dotnet.replace("[1]", "[5]").replace("}}", r#"},"m":"x"}"#),
            ),
            (cycle, "data['b'][0] = 'y'", &cycle.replace('x', "y")),
            (
                cycle,
                "data['c'] = data['a'] ; del data['a']",
                r#"{"b":{"$ref":"$[\"c\"][\"tags\"]"},"c":{"tags":["x"]}}"#,
            ),
        ],
    );
    assert_refused("a.json", dotnet, "del data['k']", "would read back");
}

#[test]
fn our_own_format_keeps_its_code() {
    let text = include_str!("../../../../examples/shop.json");
    let written = try_edit("shop.json", text.as_bytes(), &["prices['fig'] = 77", "alice.add('fig')"]).unwrap();
    assert_eq!(
        String::from_utf8(written).unwrap(),
        text.replace("\"fig\": 3", "\"fig\": 77").replacen("[\"pear\"]", "[\"pear\", \"fig\"]", 1)
    );
}
