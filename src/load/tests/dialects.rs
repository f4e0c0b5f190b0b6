//! Pointers, cycle.js, .NET, flatted, devalue and superjson, and telling them from each other and from plain data.

use super::*;

#[test]
fn data_that_only_resembles_a_dialect_is_left_alone() {
    for text in [
        r#"[{"a": 1}]"#,
        "[[1, 2], [3]]",
        r#"["hi"]"#,
        r#"[{"id": "1"}, {"id": "2"}]"#,
        r#"[{"id": "0"}, {"id": "1"}]"#,
        r#"[{"self": "0"}]"#,
        r#"{"$ref": "users", "$id": "users"}"#,
        r##"{"colour": {"$ref": "#fff"}}"##,
        r#"{"a": {"$ref": "$.b"}, "b": {"$ref": 1}}"#,
        r#"{"$id": "7", "$type": "x", "$values": 3}"#,
        r#"{"py/tuple": 1, "py/test": [], "json://host/path": 2}"#,
        r#"{"a": {"py/id": 9}}"#,
        "[[1, 2], [0], [0]]",
        "[[1, 2], 3, 4]",
        r#"[{"id": 1}, {"id": 2}, {"id": 0}]"#,
        r#"[{"a": 2, "b": 1}, "x", "y"]"#,
        r#"[["Date", "Name"], ["2024", "Ann"]]"#,
        r#"{"json": {"a": 1}}"#,
        r#"{"json": {"a": 1}, "meta": {"values": {}, "page": 2}}"#,
        r#"{"refscope": "^1.0"}"#,
        r#"{"refscope": 31, "jless": 40}"#,
    ] {
        assert_eq!(open(text).at("data"), open_as(text, Dialect::Plain).at("data"));
    }
}

#[test]
fn an_ambiguous_file_says_so_and_can_be_read_either_way() {
    let records = r#"[{"id": "1"}, {"id": "0"}]"#;
    assert_eq!(open(records).at("data"), "{'id': {'id': {...}}}");
    assert_has(&open(records).notes[0], "--dialect plain");
    assert_eq!(open_as(records, Dialect::Plain).at("data"), "[{'id': '1'}, {'id': '0'}]");

    let cycle = r#"[{"self": "0"}]"#;
    assert_has(&open(cycle).notes[0], "--dialect flatted");
    assert!(open_as(cycle, Dialect::Flatted).is_one("data", "data['self']"));

    let mixed = open(r##"[{"$ref": "#"}, {"$ref": "#"}, {"$ref": "$"}]"##);
    assert_eq!(mixed.at("data"), "[[...], [...], {'$ref': '$'}]");
    assert_has(&mixed.notes[0], "1 reference that --dialect cycle would follow");
}

#[test]
fn pointers_reach_ahead_to_scalars_and_through_each_other() {
    let document = open(
        r##"{"a": {"$ref": "#/b/0"}, "b": {"$ref": "#/c"}, "c": [[], 5], "n": {"$ref": "#/c/1"},
            "": {"a+b {x}": []}, "odd": {"$ref": "#//a+b {x}"}, "zero": {"$ref": "#/c/01"},
            "x": {"$ref": "#/y"}, "y": {"$ref": "#/x"}, "far": {"$ref": "https://example.com/a#/b"}}"##,
    );
    assert!(document.is_one("data['a']", "data['c'][0]") && document.is_one("data['odd']", "data['']['a+b {x}']"));
    assert_eq!(document.at("data['n']"), "5");
    for key in ["zero", "x", "y", "far"] {
        assert!(document.at(&format!("data['{key}']")).starts_with("{'$ref': '"));
    }
    assert_has(&document.notes[0], "4 references with no target");
}

#[test]
fn a_schema_has_anchors_bases_siblings_and_literal_data() {
    let document = open(
        r##"{"$schema": "https://json-schema.org/draft/2020-12/schema", "$id": "https://example.com/s/root",
            "properties": {"default": {"$ref": "#here"}, "inner": {"$ref": "inner#/$defs/x"},
                           "noted": {"$ref": "#/$defs/x", "title": "T"}, "deep": {"$ref": "#deep"}},
            "default": {"$ref": "#/$defs/x"}, "enum": [{"$ref": "#"}], "examples": [{"$ref": "#"}],
            "$defs": {"x": {"$anchor": "here"},
                      "inner": {"$id": "inner", "$defs": {"x": {"$anchor": "deep"}},
                                "items": {"$ref": "#/$defs/x"}, "not": {"$ref": "root"}}}}"##,
    );
    let (outer, inner) = ("data['$defs']['x']", "data['$defs']['inner']['$defs']['x']");
    assert!(document.is_one("data['properties']['default']", outer));
    assert!(document.is_one("data['properties']['inner']", inner));
    assert!(document.is_one("data['$defs']['inner']['items']", inner));
    assert!(document.is_one("data['$defs']['inner']['not']", "data"));
    assert!(document.is_one("data['properties']['noted']['$ref']", outer));
    assert_eq!(document.at(outer), "{'$anchor': 'here'}");
    for literal in ["['default']", "['enum'][0]", "['examples'][0]", "['properties']['deep']"] {
        assert!(document.at(&format!("data{literal}")).starts_with("{'$ref': '#"), "{literal}");
    }
}

#[test]
fn older_drafts_spell_anchors_as_ids() {
    for (draft, key) in [("04", "id"), ("07", "$id")] {
        let document = open(format!(
            r##"{{"$schema": "http://json-schema.org/draft-{draft}/schema#", "not": {{"$ref": "#a"}},
                 "definitions": {{"a": {{"{key}": "#a"}}}}}}"##
        ));
        assert!(document.is_one("data['not']", "data['definitions']['a']"));
    }
}

#[test]
fn openapi_tells_a_default_response_from_a_default_value() {
    let document = open(
        r##"{"openapi": "3.1.0", "paths": {"/a": {"get": {"responses": {"default": {"$ref": "#/components/responses/E"}}}}},
            "components": {"responses": {"E": {"examples": {"one": {"$ref": "#/components/examples/X"}}}},
                           "examples": {"X": {"value": {"$ref": "#"}}}}}"##,
    );
    let response = "data['paths']['/a']['get']['responses']['default']";
    assert_eq!(document.at(&format!("{response}['examples']['one']")), "{'value': {'$ref': '#'}}");
}

#[test]
fn dotnet_metadata_is_not_data_and_may_come_in_any_order() {
    let document = open(
        r#"{"early": {"$ref": "2"}, "$id": "1", "list": {"$values": [1], "$id": "2"}, "lost": {"$ref": "9"},
            "bytes": {"$type": "System.Byte[], mscorlib", "$value": "AQ=="}, "$type": "Shop.Cart, Shop"}"#,
    );
    assert_eq!(document.at("data"), "{'early': [1], 'list': [1], 'lost': {'$ref': '9'}, 'bytes': 'AQ=='}");
    assert!(document.is_one("data['early']", "data['list']"));
    let root = document.graph.lookup("data").unwrap().as_object().unwrap();
    assert_eq!(document.graph.detail(root).unwrap().facts[0].1, "Shop.Cart, Shop");
}

#[test]
fn each_line_of_json_lines_has_its_own_references() {
    for (line, dialect) in [
        (r##"{"a": [], "b": {"$ref": "#/a"}}"##, Dialect::Pointer),
        (r#"{"a": [], "b": {"$ref": "$[\"a\"]"}}"#, Dialect::Cycle),
        (r#"{"$id": "1", "a": {"$id": "2", "$values": []}, "b": {"$ref": "2"}}"#, Dialect::Dotnet),
        (r#"[{"a": "1", "b": "1"}, []]"#, Dialect::Flatted),
        (r#"{"a": [], "b": {"py/id": 1}}"#, Dialect::Jsonpickle),
        (r#"[{"a": 1, "b": 1}, []]"#, Dialect::Devalue),
        (r#"{"json": {"a": [], "b": []}, "meta": {"referentialEqualities": {"a": ["b"]}}}"#, Dialect::Superjson),
    ] {
        let document = open(format!("{line}\n{line}\n"));
        assert_eq!((document.dialect, document.graph.object_count()), (dialect, 6));
        assert!(document.is_one("data[1]['a']", "data[1]['b']") && !document.is_one("data[0]['a']", "data[1]['a']"));
    }
}

#[test]
fn a_flatted_table_keeps_keys_of_other_dialects_and_may_be_a_scalar() {
    assert_eq!(open(r##"[{"$ref": "1", "py/id": 0}, "#"]"##).at("data"), "{'$ref': '#', 'py/id': 0}");
    assert_eq!(open_as(r#"["0"]"#, Dialect::Flatted).at("data"), "'0'");
    assert_eq!(open_as("[]", Dialect::Flatted).at("data"), "None");
}

#[test]
fn devalue_has_boxes_bytes_holes_and_the_programs_own_types() {
    for (entries, expected) in [
        (r#"["Object", 2], "boxed""#, "'boxed'"),
        (r#"["Object", 2], ["BigInt", "-12"]"#, "-12"),
        (r#"["Uint8Array", 2], ["ArrayBuffer", "AQI="]"#, r"Uint8Array(buffer=b'\x01\x02')"),
        (r#"[-2, 2], "x""#, "[None, 'x']"),
        (r#"[-7, 4000000000, 70, 2], "x""#, "{70: 'x'}"),
        (r#"["Money", 2], "1.50""#, "Money(value='1.50')"),
        (r#"["Set", 2, 3], 1, true"#, "[1, True]"),
        (r#"["Temporal.PlainDate", "2024-01-02"]"#, "Temporal.PlainDate('2024-01-02')"),
    ] {
        assert_eq!(open(format!(r#"[{{"it": 1}}, {entries}]"#)).at("data['it']"), expected);
    }
}

#[test]
fn a_doubtful_or_broken_devalue_table_is_read_only_on_request() {
    let lists = "[[1, 1], [2], 7]";
    assert_has(&open(lists).notes[0], "--dialect devalue");
    assert!(open_as(lists, Dialect::Devalue).is_one("data[0]", "data[1]"));

    let broken = open_as(r#"[[9, 1, 2, 3], ["Map", 0], ["Object", 2], ["null", 0, 0, 0, 0]]"#, Dialect::Devalue);
    assert_eq!([broken.at("data[0]"), broken.at("data[1]")], ["9", "['Map', 0]"]);
    assert_has(&broken.notes[0], "1 reference with no target");
}

#[test]
fn superjson_keeps_the_copy_that_its_paths_enter_however_the_keys_are_ordered() {
    let document = open(
        r#"{"meta": {"referentialEqualities": {"a": ["z.0", "z.0.me"], "gone": ["a"]}},
            "json": {"a": {"me": null}, "z": [{"me": null}]}}"#,
    );
    assert!(document.is_one("data['a']", "data['z'][0]") && document.is_one("data['a']", "data['a']['me']"));
    assert_has(&document.notes[0], "gone");
}

#[test]
fn superjson_has_types_at_the_root_and_inside_other_types() {
    for (json, values, expected) in [
        (r#""12""#, r#"["bigint"]"#, "12"),
        (r#"[["k", "NaN"]]"#, r#"["map", {"0.1": ["number"]}]"#, "{'k': nan}"),
        (r#"{"message": "no"}"#, r#"["Error"]"#, "Error(message='no')"),
        (r#"["1.5"]"#, r#"{"0": [["custom", "Decimal"]]}"#, "[Decimal('1.5')]"),
        (r#"[1, "-0"]"#, r#"[["typed-array", "Float32Array"]]"#, "[1, -0.0]"),
        (r#"{"a\\b.c": "1"}"#, r#"{"a\\b\\.c": ["bigint"]}"#, r"{'a\\b.c': 1}"),
        (r#"[1, "x"]"#, r#"["map", {"0": ["set"], "1": ["bigint"]}]"#, "[1, 'x']"),
    ] {
        assert_eq!(open(format!(r#"{{"json": {json}, "meta": {{"values": {values}}}}}"#)).at("data"), expected);
    }
}

#[test]
fn references_that_are_not_followed_get_a_note() {
    let jackson = r#"{"users": [{"@id": 1, "items": [{"@id": 2, "owner": 1}]}]}"#;
    assert_has(&open(jackson).notes.concat(), "@id references are not followed");
    assert_eq!(open_as(jackson, Dialect::Plain).notes, [""; 0]);
    let heap = r#"{"snapshot": {"meta": {"node_fields": [], "edge_fields": []}}, "nodes": [], "edges": []}"#;
    assert_has(&open(heap).notes.concat(), "V8 heap snapshot");
    assert_eq!(open(r#"{"snapshot": {"meta": 1}, "@id": {}}"#).notes, [""; 0]);
}
