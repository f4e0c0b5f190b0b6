//! The shapes that jsonpickle writes, and its ways of counting.

use super::*;

fn reduce(class: &str, arguments: &str, rest: &str) -> String {
    format!(r#"{{"py/reduce": [{{"py/type": "{class}"}}, {{"py/tuple": [{arguments}]}}{rest}]}}"#)
}

fn moment(class: &str, arguments: &str) -> String {
    format!(r#"{{"py/object": "datetime.{class}", "__reduce__": [{{"py/type": "datetime.{class}"}}, [{arguments}]]}}"#)
}

#[test]
fn standard_values_show_as_in_python() {
    let utc = reduce("datetime.timezone", &reduce("datetime.timedelta", "0, 0, 0", ""), "");
    for (text, expected) in [
        (moment("date", r#""B+QBAg==""#), "datetime.date(2020, 1, 2)"),
        (moment("time", r#""AQIDAAAE""#), "datetime.time(1, 2, 3, 4)"),
        (
            moment("datetime", &format!(r#""B+gCHQweAAAAAA==", {utc}"#)),
            "datetime.datetime(2024, 2, 29, 12, 30, tzinfo=datetime.timezone.utc)",
        ),
        (reduce("datetime.timedelta", "1, 0, 3", ""), "datetime.timedelta(days=1, microseconds=3)"),
        (reduce("decimal.Decimal", r#""1.50""#, ""), "Decimal('1.50')"),
        (reduce("fractions.Fraction", r#""1/2""#, ""), "Fraction(1, 2)"),
        (reduce("pathlib.PosixPath", r#""/", "a", "b""#, ""), "PosixPath('/a/b')"),
        (reduce("__builtin__.frozenset", "[1]", ", null, null, null"), "frozenset({1})"),
        (reduce("collections.Counter", r#"{"a": 2}"#, ""), "Counter({'a': 2})"),
        (reduce("collections.deque", "", r#", null, {"py/tuple": [1]}"#), "deque([1])"),
        (reduce("m.Colour", "1", ""), "Colour(1)"),
        (r#"{"py/object": "builtins.complex", "py/newargs": {"py/tuple": [1.0, -2.5]}}"#.to_owned(), "(1-2.5j)"),
        (r#"{"py/object": "collections.defaultdict", "a": 1}"#.to_owned(), "defaultdict(None, {'a': 1})"),
        (r#"{"py/object": "m.P", "py/newargs": {"py/tuple": [1, 2]}, "py/seq": [1, 2]}"#.to_owned(), "(1, 2)"),
        (
            r#"[{"py/b85": "Xk~0{Zv"}, {"py/b64": "/w==\n"}, {"py/mod": "os/os"}]"#.to_owned(),
            r"[b'hello', b'\xff', <module 'os'>]",
        ),
        (r#"{"json://1": "a", "json://true": "b", "json://[]": "c"}"#.to_owned(), "{1: 'b', 'json://[]': 'c'}"),
    ] {
        assert_eq!(open(&text).at("data"), expected);
    }
}

#[test]
fn state_becomes_attributes_where_it_names_them() {
    let document = open(
        r#"[{"py/object": "m.A", "py/state": {"x": [1]}},
            {"py/object": "m.A", "py/state": {"py/tuple": [null, {"slot": {"py/id": 3}}]}},
            {"py/object": "m.A", "py/state": [7]},
            {"py/object": "m.D", "key": 1, "__dict__": {"attr": 2}}]"#,
    );
    assert!(document.is_one("data[0].x", "data[1].slot") && document.is_one("type(data[0])", "type(data[1])"));
    assert_eq!(
        ["data[2].__state__", "data[3]", "data[3].attr"].map(|path| document.at(path)),
        ["[7]", "{'key': 1}", "2"]
    );
}

#[test]
fn a_callable_is_shown_with_its_arguments() {
    let document = open(r#"{"py/reduce": [{"py/function": "shop.restock"}, {"py/tuple": ["pear"]}]}"#);
    assert_eq!([document.at("data.callable"), document.at("data.args")], ["<function restock>", "('pear',)"]);
}

#[test]
fn the_count_is_chosen_by_evidence_and_can_be_forced() {
    let people = r#"{"people": [{"py/object": "m.P", "boss": {"py/object": "m.P", "boss": {"py/id": 1}}}]}"#;
    let old = open(people);
    assert!(old.dialect == Dialect::Jsonpickle1 && old.is_one("data['people'][0]", "data['people'][0].boss.boss"));
    assert_has(&old.notes[0], "--dialect jsonpickle.");
    assert!(open_as(people, Dialect::Jsonpickle).is_one("data['people']", "data['people'][0].boss.boss"));

    let either = r#"{"a": [], "b": [], "c": {"py/id": 1}}"#;
    assert!(open(either).is_one("data['a']", "data['c']"));
    assert_has(&open(either).notes.concat(), "--dialect jsonpickle1");
    assert!(open_as(either, Dialect::Jsonpickle1).is_one("data['b']", "data['c']"));
}

#[test]
fn keys_out_of_the_writers_order_are_warned_of() {
    assert_has(&open(r#"{"me": {"py/id": 0}, "py/object": "m.A"}"#).notes.concat(), "sorted or reordered");
    assert_eq!(open(r#"{"py/object": "m.A", "me": {"py/id": 0}}"#).notes, [""; 0]);
}

#[test]
fn a_namedtuple_settles_the_count() {
    let text = r#"{"a": {"py/object": "m.P", "py/newargs": {"py/tuple": [1, [2]]}, "py/seq": [1, {"py/id": 1}]}}"#;
    assert_eq!((open(text).dialect, open(text).at("data['a']")), (Dialect::Jsonpickle1, "(1, [2])".to_owned()));
}

#[test]
fn the_dict_of_a_dict_subclass_is_counted_or_not_as_fits() {
    for index in [2, 3] {
        let document = open(format!(r#"[{{"py/object": "m.D", "__dict__": {{}}}}, [], {{"py/id": {index}}}, {{}}]"#));
        assert!(document.is_one("data[1]", "data[2]"), "{index}");
    }
}

#[test]
fn what_python_could_not_hold_is_read_as_plain() {
    let document = open(r#"{"py/set": [[1]]}"#);
    assert_eq!((document.dialect, &*document.at("data")), (Dialect::Plain, "{'py/set': [[1]]}"));
    assert_has(&document.notes[0], "unhashable");
}
