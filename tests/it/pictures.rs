//! The `text`, `dot`, `mermaid`, `svg` and `html` formats.

use std::process::Command;

use serde_json::json;

use crate::support::{Scratch, refscope};

const PICTURES: [&str; 4] = ["dot", "mermaid", "svg", "html"];
const SHOP: &str = "examples/shop.json";

fn export(file: &str, format: &str, more: &[&str]) -> String {
    refscope(&[&["export", file, "--format", format], more].concat()).ok()
}

/// What Python prints when `program` reads the file named by `path`.
fn read_with_python(program: &str, content: &str) -> String {
    let scratch = Scratch::new();
    let program = format!("import sys; path = sys.argv[1]\n{program}");
    let mut python = Command::new("python3");
    let output = python.args(["-X", "utf8", "-c", &program, &scratch.file("picture", content)]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn text_writes_a_shared_object_once_and_numbers_as_written() {
    let scratch = Scratch::new();
    let file = scratch.file("a.json", r##"{"a": [1.10, 1e3, {"$ref": "#/a"}], "b": {"$ref": "#/a"}, "\u001b": {}}"##);
    let expected = "data  dict #1\n  ['a']  list #2 ×3\n    [0]  1.10\n    [1]  1e3\n    [2]  list #2 ×3  (see above)\n  \
                    ['b']  list #2 ×3  (see above)\n  ['\\x1b']  dict #N  empty\n";
    let last_id = refscope(&["get", &file, "data['\\x1b']", "--json"]).json()[0]["id"].to_string();
    assert_eq!(export(&file, "text", &[]), expected.replace('N', &last_id));
}

#[test]
fn text_writes_an_array_before_its_base() {
    let scratch = Scratch::new();
    let view = r#"{"$kind": "array", "$items": [["0", 71], ["1", 72]], "base": [70]}"#;
    let text = export(&scratch.file("a.json", format!(r#"{{"refscope": 1, "names": {{"v": {view}}}}}"#)), "text", &[]);
    let rows: Vec<_> = text.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(rows, ["v", "[0]", "[1]", "base", "[0]"]);
}

#[test]
fn text_grows_in_step_with_depth() {
    let scratch = Scratch::new();
    let text = export(&scratch.file("deep.json", "[".repeat(100_000) + &"]".repeat(100_000)), "text", &[]);
    assert!(text.len() < 100_000 * 120 && text.ends_with("(depth 99999) [0]  list #100000  empty\n"));
}

#[test]
fn two_holders_give_two_arrows_into_one_box() {
    let chart = export(SHOP, "mermaid", &[]);
    let shared = chart.lines().find(|line| line.contains("×2")).unwrap().trim().split('[').next().unwrap();
    assert_eq!(chart.lines().filter(|line| line.ends_with(&format!("-->|\"items\"| {shared}"))).count(), 2, "{chart}");
    let dot = export(SHOP, "dot", &[]);
    assert_eq!(dot.matches(&format!(":r1:e -> {shared} ")).count(), 2, "{dot}");
}

#[test]
fn root_and_at_apply_and_the_last_change_is_marked() {
    let steps =
        ["-e", "alice.items[0] = 'fig'", "-e", "alice.items[0] = 'plum'", "--trust", "--root", "bob", "--at", "1"];
    for format in PICTURES {
        let picture = export(SHOP, format, &steps);
        assert!(picture.contains("'fig'") && picture.contains("● list"), "{picture}");
        assert!(!picture.contains("'plum'") && !picture.contains("'Carol'"), "{picture}");
    }
}

#[test]
fn a_large_graph_gives_a_small_picture_that_says_what_is_left_out() {
    let scratch = Scratch::new();
    let row = |row: usize| json!((0..40).map(|column| json!({"cell": [row, column]})).collect::<Vec<_>>());
    let file = scratch.file("large.json", json!((0..200).map(row).collect::<Vec<_>>()).to_string());
    for format in PICTURES {
        let picture = export(&file, format, &[]);
        assert!(picture.len() < 500_000 && picture.contains(" more objects"), "{format}: {}", picture.len());
    }
    assert!(export(&file, "mermaid", &[]).len() < 50_000);
    assert!(export(&file, "svg", &[]).contains(&format!("Not drawn: {} more objects", 1 + 200 + 2 * 8000 - 120)));
}

const HOSTILE: [&str; 5] =
    ["</text><script>alert(1)</script>", "\"]; x --> y[`$$a$$`", "&amp; ]]> #35; %%", "\\N", "日本"];

fn hostile_file(scratch: &Scratch) -> String {
    let mut names = json!({"refscope": 1, "code": "# </code><script>", "names": {"a": {"\u{1b}\u{ffff}\0": 1}}});
    for text in HOSTILE {
        names["names"][text] = json!({"$class": "Box", text: [text]});
    }
    scratch.file("<img src=x>.json", names.to_string())
}

#[test]
fn svg_is_well_formed_and_keeps_hostile_text_as_text() {
    let scratch = Scratch::new();
    let program = "import xml.etree.ElementTree as T\nall = list(T.parse(path).iter())\n\
                   print(*sorted({e.tag.split('}')[1] for e in all}))\nprint(*[e.text for e in all], sep='\\n')";
    let read = read_with_python(program, &export(&hostile_file(&scratch), "svg", &[]));
    assert_eq!(read.lines().next(), Some("circle g path rect svg text"));
    assert!(HOSTILE.iter().all(|text| read.lines().any(|line| line == *text)), "{read}");
}

#[test]
fn the_page_has_one_script_and_fetches_nothing() {
    let scratch = Scratch::new();
    let program = "from html.parser import HTMLParser\nclass P(HTMLParser):\n    def handle_starttag(self, tag, attrs):\n        \
                   print(tag, *[v for k, v in attrs if k in ('src', 'href') or k.startswith('on')])\n\
                   P().feed(open(path).read())";
    let steps = ["--trust", "-e", "print('</pre><script>') or '<img src=x>'"];
    let tags = read_with_python(program, &export(&hostile_file(&scratch), "html", &steps));
    let notable = |line: &&str| line.contains(' ') || ["script", "img", "section"].contains(line);
    assert_eq!(
        tags.lines().filter(notable).collect::<Vec<_>>(),
        ["a #step-0", "a #step-1", "section", "section", "script"]
    );
}

#[test]
fn dot_and_mermaid_spell_hostile_text_with_escapes() {
    let scratch = Scratch::new();
    let file = hostile_file(&scratch);
    let dot = export(&file, "dot", &[]);
    assert!(dot.contains("<b>&lt;/text&gt;&lt;script&gt;") && dot.contains(r"<b>\\N</b>") && dot.contains("&amp;amp;"));
    let chart = export(&file, "mermaid", &[]);
    let labels: String = chart.split('"').skip(1).step_by(2).collect();
    let labels = labels.replace("<b>", "").replace("</b>", "").replace("<br/>", "");
    assert!(
        !labels.contains(['<', '>', '`', '$', '%', '&', '\\', '(', '\n']) && !labels.contains("#36;#36;"),
        "{labels}"
    );
    assert!([dot, chart].iter().all(|text| !text.contains(|c: char| c.is_control() && c != '\n')));
}

#[test]
fn the_page_explains_each_step_and_follows_a_root_that_comes_later() {
    let scratch = Scratch::new();
    let file = scratch.file("rows.py", "n = 2\ngrid = [[0]] * n\ngrid[0][0] = 1\n");
    let page = export(&file, "html", &["--root", "grid"]);
    assert_eq!(page.matches("<code>grid</code> does not exist at this step").count(), 2);
    assert!(page.contains("Why: repeated-element"));
    assert!(page.contains("Seen through <code>grid[0]</code>, <code>grid[1]</code>."));
}

#[test]
fn inherited_data_is_drawn_and_plain_code_is_not() {
    let scratch = Scratch::new();
    let source = "import dataclasses\nclass Base:\n    seen = []\nclass Child(Base):\n    def act(self): pass\n\
                  @dataclasses.dataclass\nclass Tidy:\n    own: list = dataclasses.field(default_factory=list)\n\
                  child, tidy = Child(), Tidy()";
    let chart = export(&scratch.file("classes.py", source), "mermaid", &[]);
    let mut keys: Vec<_> = chart.lines().filter_map(|line| line.split("|\"").nth(1)?.split('"').next()).collect();
    keys.sort();
    assert_eq!(keys, ["base", "class", "own", "seen"], "{chart}");
}
