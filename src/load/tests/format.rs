//! Our own format as people write it by hand, rightly and wrongly.

use super::*;

fn file(names: &str) -> String {
    format!("{{\"refscope\": 1, \"names\": {{\n{names}}}}}")
}

#[test]
fn every_form_that_can_be_written_by_hand_is_read() {
    let document = open(file(
        r##""early": {"$ref": "a"}, "stock": ["pear"],
            "alice": {"$class": "shop.Cart", "$id": "a", "items": {"$ref": "#/names/stock"}},
            "bob": {"$class": "shop.Cart", "items": {"$ref": "#/names/early/items"}},
            "pair": {"$tuple": [1, {"$set": [2, 2.0]}]}, "second": {"$ref": "#/names/pair/1"},
            "keys": {"$dict": [[1, "one"], [{"$tuple": [1]}, 1], [true, "yes"], [{"$tuple": [1.0]}, 2]]},
            "stack": {"$list": [1], "$class": "Stack", "limit": 3}, "money": {"$$ref": 1, "$$$": 2},
            "plain": [{"$bytes": "AP8="}, {"$float": "nan"}, {"$complex": "(1+2j)"}, {"$int": "12"}, {"$str": "7aCA"}]"##,
    ));
    for (a, b) in [("early", "alice"), ("bob.items", "stock"), ("type(bob)", "type(alice)"), ("second", "pair[1]")] {
        assert!(document.is_one(a, b), "{a}");
    }
    for (path, expected) in [
        ("type(alice)", "<class 'shop.Cart'>"),
        ("pair", "(1, {2})"),
        ("keys", "{1: 'yes', (1,): 2}"),
        ("stack.limit", "3"),
        ("money", "{'$ref': 1, '$$': 2}"),
        ("plain", r"[b'\x00\xff', nan, (1+2j), 12, '\ud800']"),
    ] {
        assert_eq!(document.at(path), expected);
    }
}

#[test]
fn a_version_in_quotes_is_pointed_out() {
    assert_has(&open(r#"{"refscope": "1", "names": {}}"#).notes[0], "the number 1");
}

#[test]
fn code_is_a_string_or_lines() {
    for code in [r#""a = 1\nb = 2""#, r#"["a = 1", "b = 2"]"#] {
        assert_eq!(open(format!(r#"{{"refscope": 1, "code": {code}}}"#)).code, "a = 1\nb = 2");
    }
}

#[test]
fn an_integer_id_is_the_number_unless_it_is_absurd() {
    let graph = open(file(r#""a": [], "b": {"$id": 1}, "c": {"$id": 7}, "d": [], "e": {"$id": 4000000000}"#)).graph;
    let numbers = ["a", "b", "c", "d", "e"].map(|name| graph.lookup(name).unwrap().as_object().unwrap().0);
    assert_eq!(numbers, [2, 1, 7, 8, 9]);
}

#[test]
fn a_mistake_among_the_names_is_shown_in_its_place() {
    for (names, expected) in [
        (r#""a": {"$ref": "b"}"#, "15: $ref \"b\" is dangling"),
        (r##""a": {"$ref": "#/names/a"}"##, "15: $ref \"#/names/a\" leads only to other references"),
        (r##""a": {"$ref": "#"}"##, "15: $ref \"#\" points at a part of the file that is no value"),
        (r#""a": {"$id": "x"}, "b": {"$id": "x"}"#, "33: duplicate $id \"x\""),
        (r#""a": {"$ref": "a", "b": 1}"#, "7: \"$ref\" must be the only key"),
        (r#""a": {"$tupel": []}"#, "7: \"$tupel\" means nothing here; as a key of yours, write \"$$tupel\""),
        (r#""a": {"$list": [], "$set": []}"#, "20: \"$set\" gives this object a second kind"),
        (r#""a": {"$list": null}"#, "6: \"$list\" must be a list"),
        (r#""a": {"$dict": [[1]]}"#, "17: expected a pair"),
        (r#""a": {"$set": [{"$tuple": [[]]}]}"#, "6: a list, dict or set is unhashable"),
        (r#""a": {"$id": "t", "$tuple": [{"$ref": "t"}]}"#, "6: a tuple cannot hold itself"),
        (r#""a": {"$class": []}"#, "6: the \"$class\" of this object is not a class"),
        (r#""a": {"$class": 5}"#, "17: \"$class\" must be the name of a class"),
        (r#""a": {"$class": "A", "$attrs": [[1, 2]]}"#, "32: the names of attributes must be distinct strings"),
        (r#""a": {"$kind": "class", "$items": [1]}"#, "6: the \"$items\" of a class are its ancestors"),
        (r#""a": {"$kind": "names"}"#, "6: only \"names\" holds names"),
        (r#""a": {"$int": "1; x"}"#, "15: \"$int\" must be a string of digits"),
        (r#""a": {"$complex": "f()"}"#, "19: \"$complex\" must be"),
    ] {
        assert_has(&error(file(names)), &format!("line 2, column {expected}"));
    }
}

#[test]
fn a_mistake_at_the_top_or_in_the_timeline_is_refused() {
    let change = |change: &str| {
        format!(
            r#"1, "names": {{"a": {{"$id": 1, "$list": [5]}}, "t": {{"$id": 2, "$tuple": []}}}}, "steps": [{{"changes": [{change}]}}]"#
        )
    };
    for (rest, expected) in [
        (r#"2, "names": {}"#.to_owned(), "line 1, column 14: format version 2 is newer"),
        (r#"1, "name": {}"#.to_owned(), "\"name\" is no part of a refscope file"),
        (r#"1, "names": []"#.to_owned(), "\"names\" must be an object"),
        (r#"1, "code": [1]"#.to_owned(), "\"code\" must be a string or a list of strings"),
        (r#"1, "steps": [{}], "position": 2"#.to_owned(), "\"position\" must be from 0 to 1"),
        (r#"1, "steps": [{"source": 1}]"#.to_owned(), "\"source\" is not valid"),
        (change(r#"{"object": 1, "part": "items", "at": 0, "inserted": [6]}"#), "step 1 does not fit"),
        (change(r#"{"object": 1, "part": "items", "at": 9, "removed": [6]}"#), "step 1 does not fit"),
        (change(r#"{"object": 3, "part": "items"}"#), "no object has the $id \"3\""),
        (change(r#"{"object": 1, "part": "entries"}"#), "names no part of a list"),
        (change(r#"{"object": 2, "part": "items", "removed": [1]}"#), "the items of a tuple cannot change"),
        (change(r#"{"object": 1, "part": "class", "old": {"$ref": 2}}"#), "this is not a class"),
    ] {
        assert_has(&error(format!("{{\"refscope\": {rest}}}")), expected);
    }
}

#[test]
fn a_snapshot_opens_wherever_it_is_cut() {
    let text = include_str!("../../../tests/formats/version1.json").trim_end();
    for end in (text.find(',').unwrap() + 1..text.len()).step_by(7) {
        let document = try_open(&text.as_bytes()[..end], Dialect::Auto, true).unwrap_or_else(|error| panic!("{error}"));
        assert!(document.dialect == Dialect::Refscope && document.cut_short.is_some() && document.steps.is_empty());
    }
}
