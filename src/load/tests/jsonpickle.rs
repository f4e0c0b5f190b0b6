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
fn likelier_types_are_noted_but_prove_nothing() {
    let people = r#"{"people": [{"py/object": "m.P", "boss": {"py/object": "m.P", "boss": {"py/id": 1}}}]}"#;
    assert!(open(people).is_one("data['people']", "data['people'][0].boss.boss"));
    assert_has(&open(people).notes[0], "--dialect jsonpickle1");
    assert!(open_as(people, Dialect::Jsonpickle1).is_one("data['people'][0]", "data['people'][0].boss.boss"));
    assert_eq!(open_as(people, Dialect::Jsonpickle).notes, [""; 0]);
}

#[test]
fn references_that_give_instances_only_under_the_old_count_settle_it() {
    let text = r#"{"meta": {}, "all": [{"py/object": "m.P"}, {"py/object": "m.P"}, {"py/id": 1}, {"py/id": 2}]}"#;
    assert_eq!(
        (open(text).dialect, open(text).at("data['all']")),
        (Dialect::Jsonpickle1, "[P(), P(), P(), P()]".to_owned())
    );
    assert_has(&open(text).notes[0], "use --dialect jsonpickle.");
    assert!(open_as(text, Dialect::Jsonpickle).is_one("data['meta']", "data['all'][2]"));
    assert_eq!(open(text.replace("2}", "1}")).dialect, Dialect::Jsonpickle);
}

#[test]
fn old_releases_are_not_mentioned_where_nothing_suggests_them() {
    let either = r#"{"a": [], "b": [], "c": {"py/id": 1}, "t": {"py/tuple": []}}"#;
    assert!(open(either).is_one("data['a']", "data['c']"));
    assert_eq!(open(either).notes, [""; 0]);
    assert!(open_as(either, Dialect::Jsonpickle1).is_one("data['b']", "data['c']"));
}

#[test]
fn an_old_spelling_proves_an_old_release_unless_the_user_says_otherwise() {
    for old in [r#"{"py/type": "__builtin__.int"}"#, &reduce("m.A", "", ", null"), r#"{"k": 1, "py/object": "m.A"}"#] {
        let text = format!(r#"{{"a": [], "b": [], "c": {{"py/id": 1}}, "d": {old}}}"#);
        assert!(open(&text).is_one("data['b']", "data['c']"), "{old}");
        assert_has(&open(&text).notes[0], "only old releases");
        assert!(open_as(&text, Dialect::Jsonpickle).is_one("data['a']", "data['c']"));
    }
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
fn the_dict_of_a_dict_subclass_counts_unless_an_index_rules_that_out() {
    let current = open(
        r#"{"o0": [1], "o1": {"py/object": "__main__.Bag", "k": 1, "__dict__": {"note": ["x"]}}, "o2": {"a": 1},
            "o3": [1], "refs": [{"py/id": 5}, {"py/id": 6}]}"#,
    );
    assert_eq!((current.at("data['refs']"), current.notes.len()), ("[{'a': 1}, [1]]".to_owned(), 0));

    let older = r#"[{"py/object": "m.D", "__dict__": {}}, {"py/object": "m.A"}, {"py/set": [{"py/id": 2}]}]"#;
    assert_eq!((open(older).dialect, open(older).at("data[2]")), (Dialect::Jsonpickle2, "{A()}".to_owned()));
    assert_eq!(open_as(older, Dialect::Jsonpickle2).at("data[2]"), "{A()}");
    assert_has(&open_as(older, Dialect::Jsonpickle).notes.concat(), "not valid");
}

/// The object, and after it a reference that is right only if the object takes `count` indexes.
fn after_handled(object: &str, count: usize) -> Document {
    let id = 2 + count;
    let document = open(format!(r#"{{"it": {object}, "other": ["other"], "a": ["mine"], "b": {{"py/id": {id}}}}}"#));
    assert_eq!(document.at("data['b']"), "['mine']", "{object}");
    document
}

fn packed_array(memory: &[u8], rest: &str) -> String {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, memory).unwrap();
    let values = BASE64_STANDARD.encode(encoder.finish().unwrap());
    format!(r#"{{"py/object": "numpy.ndarray", "values": "{values}", {rest}}}"#)
}

#[test]
fn the_numpy_handler_is_counted_as_the_library_counts_and_shows_its_values() {
    let zeros = r#"{"py/object": "numpy.ndarray", "values": "eJxjYBgcAAAAiAAB", "shape": [17], "dtype": "float64",
                    "byteorder": "<"}"#;
    assert_eq!(after_handled(zeros, 1).at("data['it'].values"), format!("[{}]", ["0.0"; 17].join(", ")));

    let base = packed_array(&[0, 1, 0, 2, 255, 253, 0, 4], r#""shape": [2, 2], "dtype": "int16", "byteorder": ">""#);
    let view = format!(
        r#"{{"py/object": "m.Grid", "base": {base}, "offset": 6, "strides": [-2], "shape": [3], "dtype": "int16"}}"#
    );
    let document = after_handled(&view, 2);
    assert_eq!(document.at("data['it'].base.values"), "[[1, 2], [-3, 4]]");
    assert_eq!(document.at("data['it'].values"), "[4, -3, 2]");
}

#[test]
fn the_pandas_handlers_are_counted_as_the_library_counts_and_show_their_values() {
    let stamp = r#"{"py/object": "pandas.Timestamp", "values": "", "txt": true,
                    "meta": {"isoformat": "2020-01-01T00:00:00"}}"#;
    assert_eq!(after_handled(stamp, 1).at("data['it']"), "Timestamp('2020-01-01 00:00:00')");

    let frame = r#"{"py/object": "pandas.DataFrame", "values": "{\"a\": [1], \"b\": {\"py/id\": 1}}", "txt": true,
                    "meta": {"dtypes_rle": [["i8", 2]], "index": "[7]", "columns": "[\"a\", \"b\"]"}}"#;
    let document = after_handled(frame, 1);
    assert_eq!(
        [document.at("data['it'].values"), document.at("data['it'].meta['index']")],
        ["{'a': [1], 'b': [1]}", "[7]"]
    );

    let as_csv = r#"{"py/object": "pandas.core.frame.DataFrame", "values": "i,a\n0,1\n", "txt": true,
                     "meta": {"dtypes": {"a": "int64"}, "header": [0]}}"#;
    assert_eq!(after_handled(as_csv, 2).at("data['it'].values"), r"'i,a\n0,1\n'");
}

#[test]
fn an_array_that_is_too_large_or_does_not_add_up_stays_as_written() {
    let bomb = open(packed_array(&vec![0; 3 << 20], r#""shape": [3145728], "dtype": "uint8""#));
    assert_has(&bomb.notes[0], "too large to unpack");
    for rest in [
        r#""shape": [5], "dtype": "uint8""#,
        r#""shape": [4], "dtype": "uint8", "strides": [9223372036854775807]"#,
        r#""shape": [4], "dtype": "uint8", "offset": -1"#,
        r#""shape": [4294967296, 4294967296, 0], "dtype": "uint8""#,
        r#""shape": [-4], "dtype": "uint8""#,
        r#""shape": [1], "dtype": "<U1""#,
    ] {
        assert!(open(packed_array(&[255; 4], rest)).at("data.values").starts_with("'e"), "{rest}");
    }
}

#[test]
fn what_python_could_not_hold_is_read_as_plain() {
    let document = open(r#"{"py/set": [[1]]}"#);
    assert_eq!((document.dialect, &*document.at("data")), (Dialect::Plain, "{'py/set': [[1]]}"));
    assert_has(&document.notes[0], "unhashable");
}
