//! How a history reads.

use std::sync::Arc;

use crate::analysis::history::tests::Recording;
use crate::export::why::write_why_text;
use crate::graph::{Scope, StackFrame};

fn text(run: &Recording, path: &str) -> String {
    let mut bytes = Vec::new();
    write_why_text(&run.history(path).unwrap(), &mut bytes).unwrap();
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n";
    String::from_utf8(bytes).unwrap().lines().map(words).collect()
}

fn frame(file: &str, scope: Scope) -> Arc<StackFrame> {
    Arc::new(StackFrame { file: file.into(), line: 5, function: "f".into(), source: "g(\x1b)".into(), scope })
}

#[test]
fn repeats_are_folded_and_a_written_part_names_its_other_holders() {
    let mut run = Recording::default();
    let tags = run.list(&[]);
    let a = run.list(&[tags.into()]);
    run.bind("a", a).line(1);
    for name in ["b", "c"] {
        let copy = run.list(&[tags.into()]);
        run.bind(name, copy).line(2);
    }
    for number in 0..9 {
        run.append(tags, number).line(3);
    }
    let expected = "a was set to [[]]\napp.py:1 in main statement 1\n\
                    a[0] gained 0\na[0] gained 1\na[0] gained 2\n... 5 more writes ...\na[0] gained 8\n\
                    app.py:3 in main statement 3\n\
                    a[0] is also b[0] and c[0], since\napp.py:2 in main statement 2\n";
    assert_eq!(text(&run, "a"), expected);
}

#[test]
fn the_first_frame_is_outside_the_standard_library_and_an_inexact_one_says_so() {
    let mut run = Recording::default();
    let a = run.list(&[]);
    run.bind("a", a).line(1);
    let inner =
        [frame("/usr/lib/python3.11/random.py", Scope::Stdlib), frame("/env/site-packages/jwt/api.py", Scope::Library)];
    run.append(a, 1).line(2).stack.splice(0..0, inner);
    run.append(a, 2).line(3).exact = false;
    let text = text(&run, "a");
    assert!(text.contains("gained 1\njwt/api.py:5 in f g(\\x1b) (in random.py:5 in f)\napp.py:2 in main"), "{text}");
    assert!(text.contains("gained 2\nsomewhere inside app.py:3 in main"), "{text}");
}
