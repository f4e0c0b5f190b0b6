//! Logs with lines that are not JSON, and pipes that stay open.

use std::io::Write;

use super::variations::encodings;
use super::*;
use crate::load::{begins_as_log, read_pipe};

#[test]
fn a_stray_or_torn_line_is_a_string_wherever_it_stands() {
    for stray in
        ["Server started", r#"{"a":2,"b":"cut"#, r#"{"a":[1,"#, r#"ut"}"#, "[12] [info]", "Error: it's gone", "\0\0"]
    {
        for position in 0..3 {
            let mut lines = vec![r#"{"a":1}"#, r#"{"a":[3]}"#];
            lines.insert(position, stray);
            let document = open(lines.join("\n"));
            let element = document.graph.lookup(&format!("data[{position}]")).unwrap();
            assert_eq!((document.graph.text(element), document.graph.object_count()), (stray.as_bytes(), 5));
            assert_has(&document.notes[0], &format!("The first is line {}", position + 1));
        }
    }
}

#[test]
fn variations_read_as_the_clean_log_does() {
    let log = "{\"a\": \"é\"}\nstarted\n\n{\"a\": \"cut\n{\"a\": 2}\n";
    for variation in [log.to_owned(), log.replace('\n', "\r\n"), log.replace('\n', "\r"), log.trim_end().to_owned()] {
        for bytes in encodings(&variation) {
            assert_eq!(open(bytes).at("data"), r#"[{'a': 'é'}, 'started', '{"a": "cut', {'a': 2}]"#);
        }
    }
}

#[test]
fn damaged_bytes_spoil_only_their_own_line() {
    assert_eq!(open(b"{}\n{\"a\":\"\xc3\n{}\n").at("data"), "[{}, '{\"a\":\"\u{fffd}', {}]");
    assert_eq!(open(b"{}\n{}\n{\"a\":\"\xc3").at("data"), "[{}, {}, '{\"a\":\"']");
    let document = open(b"[\"\xc3\xa9\xc3\xa9\"]\n\xff\n[]");
    assert_eq!(document.at("data"), "[['éé'], '\u{fffd}', []]");
    assert_has(&document.notes[0], "not UTF-8");
}

#[test]
fn a_broken_document_is_still_refused() {
    for text in [
        "[\n{\"a\":1}\n{\"a\":2}\n{\"a\":3}\n]",
        "[{\"a\":0},\n{\"a\":1}\n{\"a\":2}\n{\"a\":3}]",
        "{\"rows\": [\n[1]\n[2]\n[3]\n]}",
        "{\"a\": 1,\n\"b\": 2\n\"c\": 3}",
        "{\"a\":1}\nand then this",
    ] {
        assert_has(&error(text), "line ");
    }
    assert_eq!(try_open_named("app.log.2", "{\"a\":1}\nand then this").unwrap().at("data[1]"), "'and then this'");
}

#[test]
fn records_keep_their_references_among_strays() {
    let document = open("{\"a\": [], \"b\": {\"$ref\": \"#/a\"}}\n{\"$ref\": \"#\", \"c\": [\n".repeat(2));
    assert!(document.is_one("data[2]['a']", "data[2]['b']") && !document.is_one("data[0]['a']", "data[2]['a']"));
}

#[test]
fn only_records_are_shown_while_a_pipe_is_open() {
    assert!(begins_as_log(b"{\"a\":1}\n") && begins_as_log(b"starting\n{\"a\":1}\n"));
    assert!(!begins_as_log(b"[\n{\"a\":1}\n") && !begins_as_log(b"a: 1\n") && !begins_as_log(b""));
}

#[test]
fn an_open_pipe_is_shown_as_it_grows_until_it_is_wrapped_up() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let (progress, mut shown) = (Progress::default(), Vec::new());
    writer.write_all(b"1\n").unwrap();
    let show = |bytes: &[u8]| {
        shown.push(bytes.to_vec());
        if shown.len() == 1 { writer.write_all(b"2\n").unwrap() } else { progress.wrap_up() }
    };
    assert_eq!(read_pipe(reader, usize::MAX, &progress, show).unwrap(), b"1\n2\n");
    assert_eq!(shown, [&b"1\n"[..], b"1\n2\n"]);
}
