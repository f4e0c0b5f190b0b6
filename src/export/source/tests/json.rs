//! Plain JSON, JSON Lines and pointers: what exactly is written.

use std::io::Read;

use super::*;

const CONFIG: &str = "// top\n{\n\t\"a\": 1.10, // about a\n\t// about b\n\t\"b\": [1,  2],\n\t\"c\": \"\\u00e9\"\n}\n";

#[test]
fn layout_and_comments_stay_with_their_entries() {
    assert_edits(
        "a.json",
        &[
            (CONFIG, "data['b'][1] = None", &CONFIG.replace("  2", "  null")),
            (CONFIG, "del data['a']", &CONFIG.replace("\t\"a\": 1.10, // about a\n", "")),
            (CONFIG, "del data['b']", &CONFIG.replace("\t// about b\n\t\"b\": [1,  2],\n", "")),
            (CONFIG, "del data['c']", &CONFIG.replace(",\n\t\"c\": \"\\u00e9\"", "")),
            (
                CONFIG,
                "data['d'] = {'é': [1]}",
                &CONFIG.replace("\"\n}", "\",\n\t\"d\": {\n\t\t\"\\u00e9\": [\n\t\t\t1\n\t\t]\n\t}\n}"),
            ),
            (
                CONFIG,
                "data['z'] = data['b'] ; del data['b']",
                "// top\n{\n\t\"a\": 1.10, // about a\n\t\"c\": \"\\u00e9\",\n\t// about b\n\t\"z\": [1,  2]\n}\n",
            ),
            ("{\r\n  \"a\": 1,\r\n}", "data['b'] = 2", "{\r\n  \"a\": 1,\r\n  \"b\": 2,\r\n}"),
            ("{\"a\":[],\"b\":{}}", "data['a'] = [1, {'c': 2}]", "{\"a\":[1,{\"c\":2}],\"b\":{}}"),
            ("[ 3, 1.50, 2e0 ]", "data.sort()", "[ 1.50, 2e0, 3 ]"),
            ("[ 1 ]", "del data[0]", "[]"),
            ("7 // seven", "data = 'x'", "\"x\" // seven"),
            ("{\n  \"a\": {\n    \"x\": 1\n  }\n}", "data = data['a']", "{\n  \"x\": 1\n}"),
        ],
    );
}

#[test]
fn duplicate_keys_stay() {
    let text = r#"{"k": 1, "j": 0, "k": 2}"#;
    assert_edits(
        "a.json",
        &[
            (text, "data['k'] = 3", r#"{"k": 1, "j": 0, "k": 3}"#),
            (text, "data['n'] = 3", r#"{"k": 1, "j": 0, "k": 2, "n": 3}"#),
            (text, "del data['k']", r#"{"j": 0}"#),
        ],
    );
}

#[test]
fn lines_stay_lines() {
    let log = "{\"a\":1}\nServer started\n\n{\"a\": 2}\n";
    assert_edits(
        "a.log",
        &[
            (log, "data[2]['a'] = 3", &log.replace('2', "3")),
            (log, "data.append({'b': [1, 2]})", &format!("{log}{{\"b\":[1,2]}}\n")),
            (log, "del data[0]", "Server started\n\n{\"a\": 2}\n"),
            ("[1]\n[2]\n[3]\n", "data = [r for r in data if r[0] == 2]", "[2]\n"),
        ],
    );
}

#[test]
fn references_keep_their_text_until_it_is_wrong() {
    let api = r##"{"openapi": "3.1.0", "use": {"$ref": "#/s/Pet"}, "also": {"$ref": "#/s/C%61t", "title": "t"}, "s": {"Pet": {"$ref": "#/s/Cat"}, "Cat": {"n": 1}}}"##;
    let renamed = api.replace("#/s/C%61t", "#/s/Cat").replace("Cat", "Kitten");
    assert_edits(
        "a.json",
        &[
            (api, "data['s']['Cat']['n'] = 2", &api.replace(": 1", ": 2")),
            (api, "data['s']['Kitten'] = data['s'].pop('Cat')", &renamed),
            (api, "data['s']['new'] = data['use']", &api.replace("1}}}", r##"1}, "new": {"$ref": "#/s/Cat"}}}"##)),
            (api, "data['use'] = data['s']", &api.replace("#/s/Pet", "#/s")),
            (r##"{"a": {"$ref": "#/b"}, "b": true}"##, "data['b'] = False", r#"{"a": true, "b": false}"#),
            (
                r##"{"a": {"$ref": "#/b"}, "b": true}"##,
                "data['c'] = data['b'] ; del data['b']",
                r##"{"a": {"$ref": "#/c"}, "c": true}"##,
            ),
            (r##"[[], [], {"$ref": "#/1"}]"##, "del data[0]", r##"[[], {"$ref": "#/0"}]"##),
        ],
    );
}

#[test]
fn the_encoding_and_the_compression_stay() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    let written = try_edit("a.json", &utf16("\u{feff}[\"é\", 1]"), &["data[1] = '😀'"]);
    assert_eq!(written.unwrap(), utf16("\u{feff}[\"é\", \"😀\"]"));

    let written = try_edit("a.json", b"[\"M\xfcller trinkt Caf\xe9\", 1]", &["data[1] = 'ü東'"]);
    assert_eq!(written.unwrap(), b"[\"M\xfcller trinkt Caf\xe9\", \"\xfc\\u6771\"]");

    // In windows-1252, these two characters are the bytes of é in UTF-8.
    let refusal = try_edit("a.json", b"[\"M\xfcller trinkt Caf\xe9\"]", &["data[0] = 'Ã©'"]).unwrap_err();
    assert!(refusal.contains("--encoding"), "{refusal}");

    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, b"[1,  2]").unwrap();
    let packed = encoder.finish().unwrap();
    assert_eq!(try_edit("a.json.gz", &packed, &["b = data"]).unwrap(), packed);
    let mut text = String::new();
    let written = try_edit("a.json.gz", &packed, &["data[0] = 3"]).unwrap();
    flate2::read::GzDecoder::new(&written[..]).read_to_string(&mut text).unwrap();
    assert_eq!(text, "[3,  2]");
}

#[test]
fn what_json_cannot_hold_is_refused_with_its_path() {
    let text = r#"{"a": [1]}"#;
    assert_refused("a.json", text, "data['a'][0] = (1, 2)", "data['a'][0] is of type tuple");
    assert_refused("a.json", text, "data['b'] = b'x'", "data['b'] is of type bytes");
    assert_refused("a.json", text, "data[1] = 2", "data[1] is under a key of type int");
    assert_refused("a.json", text, "data['b'] = data['a']", "data['b'] is the same list");
    assert_refused("a.json", text, "data['b'] = {'$ref': '#/a'}", "data['b'] would read back as something else");
    assert_refused("a.json", text, "del data", "the name data is gone");
}

#[test]
fn depth_needs_no_stack() {
    let nested = |innermost: &str| format!("[1, {}{innermost}{}]", "[".repeat(50_000), "]".repeat(50_000));
    assert_edits("a.json", &[(&nested("0"), "data[0] = 2", &nested("0").replace('1', "2"))]);
}
