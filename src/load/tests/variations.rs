//! The ways in which ordinary files differ from clean JSON.

use super::*;

const CLEAN: &str = "{\"näme\": [1, \"😀 東京\"]}";
const SHOWN: &str = "{'näme': [1, '😀 東京']}";

pub(super) fn encodings(text: &str) -> Vec<Vec<u8>> {
    let both = [text.to_owned(), format!("\u{feff}{text}")];
    let each = |text: String| {
        [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            gzip(text.as_bytes()),
            text.into_bytes(),
        ]
    };
    both.into_iter().flat_map(each).collect()
}

#[test]
fn every_unicode_encoding_and_gzip_reads_alike() {
    for bytes in encodings(CLEAN) {
        for bytes in [bytes.clone(), gzip(&bytes)].into_iter().take(if bytes[0] == 0x1f { 1 } else { 2 }) {
            let document = open(&bytes);
            assert_eq!((&*document.at("data"), document.notes.len()), (SHOWN, 0), "{bytes:?}");
        }
    }
    assert_eq!(open(b"7\0").at("data"), "7");
    assert_eq!(open([gzip(b"[1]\n"), gzip(b"[2]\n"), vec![0; 9]].concat()).at("data"), "[[1], [2]]");
}

#[test]
fn a_legacy_code_page_is_named() {
    for (encoding, text) in [
        (encoding_rs::WINDOWS_1252, "Müller trinkt Café für 3 €"),
        (encoding_rs::WINDOWS_1251, "Привет, это обычный русский текст"),
        (encoding_rs::SHIFT_JIS, "これは表示のテストです"),
        (encoding_rs::GBK, "这是一个简单的中文测试"),
    ] {
        let document = open(encoding.encode(&format!("[\"{text}\"]")).0);
        assert_eq!(document.at("data[0]"), format!("'{text}'"));
        assert_has(&document.notes[0], encoding.name());
    }
}

#[test]
fn an_encoding_that_is_asked_for_is_not_guessed() {
    let open_in = |name: &str, bytes: &[u8]| {
        let options = LoadOptions { encoding: Some(name.parse().unwrap()), ..LoadOptions::default() };
        load(Arc::new(bytes.to_vec()), &options, &Progress::default()).map_err(|error| error.to_string())
    };
    for (name, bytes, expected) in [
        ("cp1251", &b"[\"\xe4\xe0\"]"[..], "['да']"),
        ("Latin-1", b"[\"\xe4\xe0\"]", "['äà']"),
        ("latin_1", b"[\"\xc3\xa9\"]", "['Ã©']"),
        ("utf-16", b"\xfe\xff\0[\0]", "[]"),
    ] {
        let document = open_in(name, bytes).unwrap();
        assert_eq!((&*document.at("data"), document.notes.len()), (expected, 0));
    }
    assert_has(&open_in("utf-8", b"[\n\"\xe4\"]").err().unwrap(), "line 2, column 2: the byte 0xe4 is not UTF-8");
    assert_has(&open_in("shift_jis", b"[\"\x81\"]").err().unwrap(), "column 3: what follows is not Shift_JIS");
    assert!("ebcdic".parse::<crate::load::TextEncoding>().is_err());
}

#[test]
fn a_stray_byte_in_utf8_is_not_taken_for_a_code_page() {
    assert_has(&error(b"[\"Zo\xc3\xab Jos\xc3\xa9\",\n\"caf\xe9\"]"), "line 2, column 5: the byte 0xe9 is not UTF-8");
}

#[test]
fn leniencies_give_what_a_clean_file_would() {
    for (text, expected) in [
        ("{\r\n \"a\": 1\r\n}\r\n", "{'a': 1}"),
        ("// top\n{/* \"x\": [ */ \"a\" /**/ : // b\r\n \"//c\"} // end", "{'a': '//c'}"),
        ("{\"a\": [1, 2,], }", "{'a': [1, 2]}"),
        ("{\"a\": 1}\n\n{\"a\": 2}\r\n\n", "[{'a': 1}, {'a': 2}]"),
        ("[1][2]{}\"a\"3 null", "[[1], [2], {}, 'a', 3, None]"),
        ("{},\n{},\n", "[{}, {}]"),
        ("\u{feff}1\n\u{feff}2\n\u{1e}3\n\u{1a}", "[1, 2, 3]"),
        ("[NaN, Infinity, -Infinity]", "[nan, inf, -inf]"),
        (
            r#"["\ud83d\ude00", "\ud83d", "\ude00\ud83dx", "\ud83d\u0041"]"#,
            r"['😀', '\ud83d', '\ude00\ud83dx', '\ud83dA']",
        ),
        ("\"a\tb\n\u{1b}\u{0}\"", r"'a\tb\n\x1b\x00'"),
        (
            "[123456789012345678901234567890, 1.10, 1e400, -0, 1E+2]",
            "[123456789012345678901234567890, 1.10, 1e400, -0, 1E+2]",
        ),
    ] {
        assert_eq!(open(text).at("data"), expected, "{text}");
    }
    assert_eq!(open(b"\"\xed\xa0\x80\"").at("data"), r"'\ud800'");
}

#[test]
fn duplicate_keys_keep_the_first_place_and_the_last_value() {
    let many: String = (0..100).map(|n| format!("\"k{n}\": 0,")).collect();
    for between in ["", &many] {
        let document = open(format!(r#"{{"a": [1], "b": 2, {between} "\u0061": 3, "a": 4}}"#));
        assert!(document.at("data").starts_with("{'a': 4, 'b': 2"));
        let graph = &document.graph;
        let lost = graph.overridden(graph.lookup("data").unwrap().as_object().unwrap());
        assert_eq!(lost.iter().map(|slot| graph.repr(slot.value)).collect::<Vec<_>>(), ["[1]", "3"]);
        assert_has(&document.notes[0], "2 duplicate keys, such as \"a\"");
    }
}

#[test]
fn a_file_cut_short_opens_as_far_as_it_goes() {
    for (text, expected) in [
        (r#"{"a": [1, 23"#, "{'a': [1]}"),
        (r#"{"a": [1, 23,"#, "{'a': [1, 23]}"),
        (r#"{"a": 1, "b"#, "{'a': 1}"),
        (r#"{"a": "xy\u00"#, "{'a': 'xy…'}"),
        ("[tr", "[]"),
        ("[1 /* c", "[1]"),
        ("{\"a\": 1}\n{\"a\":", "[{'a': 1}, {}]"),
    ] {
        let document = try_open(text, Dialect::Auto, true).unwrap();
        assert_eq!(document.at("data"), expected);
        assert_has(&document.cut_short.unwrap(), "cut short at line");
        assert_has(&error(text), "cut short");
    }
}

#[test]
fn a_cut_may_fall_anywhere() {
    let text = format!("[{}]", [CLEAN; 3].join(", "));
    for bytes in encodings(&text) {
        let first = if bytes[0] == 0x1f { bytes.len() * 2 / 3 } else { 8 };
        for end in first..bytes.len() {
            let document =
                try_open(&bytes[..end], Dialect::Auto, true).unwrap_or_else(|error| panic!("{end}: {error}"));
            assert!(document.cut_short.is_some() && document.notes.is_empty(), "{:?}", &bytes[..end]);
            assert!(!document.at("data").contains(['\u{fffd}', '\\']), "{}", document.at("data"));
            assert_has(&error(&bytes[..end]), "cut short");
        }
    }
}

#[test]
fn other_formats_are_named_with_a_way_out() {
    for (bytes, expected) in [
        (&b""[..], "the file is empty"),
        (b"\xef\xbb\xbf \n", "the file is empty"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0", "a binary file"),
        (b"\x80\x04\x95\x05\0\0\0\0\0\0\0]\x94K\x01a.", "a Python pickle"),
        (b"(dp0\nVa\np1\nI1\ns.", "a Python pickle"),
        (b"}q\0X\x01\0\0\0aq\x01K\x01s.", "a Python pickle"),
        (b"PK\x03\x04\x14\0", "a zip archive"),
        (b"{'a': 1, 'b': None}", "a Python repr"),
        (b"[1, 2, (3, 4)]", "a Python repr"),
        (b"{1: 2}", "a Python repr"),
        (b"{\"a\": True}", "a Python repr"),
        (b"Cart(owner='Al')", "a Python repr"),
        (b"import os\n", "Python source"),
        (b"[package]\nname = \"x\"\n", "TOML"),
        (b"id,name\n1,Al\n", "CSV"),
        (b"Here it is:\n\n```json\n{}\n```\n", "Markdown"),
        (b"<!DOCTYPE html>", "HTML"),
        (b"{a: 1}", "JavaScript"),
    ] {
        assert_has(&error(bytes), expected);
    }
    let folder = std::fs::File::open(env!("CARGO_MANIFEST_DIR")).unwrap();
    assert_has(&crate::load::read(folder, None, &Progress::default()).unwrap_err().to_string(), "a folder");
}

#[test]
fn a_mistake_is_shown_in_its_place() {
    assert_eq!(error("{\n  \"é\": [1 2]\n}"), "line 2, column 11: expected , or ]\n  \"é\": [1 2]\n          ^");
    for (text, expected) in [
        ("[1,,2]", "column 4: expected a value"),
        ("{\"a\": \"x,\n\"b\": 1}", "line 1, column 7: this string has no closing quote"),
        ("[,]", "column 2: expected a value"),
        ("{\"a\" 1}", "column 6: expected : after the key"),
        ("[1}", "column 3: expected , or ]"),
        ("[1]]", "column 4: the top-level value has already ended"),
        ("[01]", "column 2: a number cannot begin with 0"),
        ("[1.]", "column 4: this number needs a digit"),
        ("2024-12-01", "column 5: expected the end of the value"),
        (r#"["C:\Users"]"#, "column 5: this is not an escape"),
        (r#"["\u12x4"]"#, "four hexadecimal digits"),
        ("[“a”]", "typographic"),
    ] {
        assert_has(&error(text), expected);
    }
}

#[test]
fn an_excerpt_is_short_and_holds_no_escape_sequence() {
    let message = error(format!("[\"{0}\u{1b}[2J\" ? \"{0}\"]", "é".repeat(5000)));
    assert!(message.len() < 400 && !message.contains('\u{1b}'), "{message}");
    assert_has(&message, "é\\x1b[2J\" ? \"é");
}
