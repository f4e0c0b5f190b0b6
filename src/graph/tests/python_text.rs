//! Numbers, strings and names as Python writes them.

use crate::graph::python_text::{float_repr, is_identifier, str_repr};

#[test]
fn floats_read_as_in_python() {
    let cases = [(1.0, "1.0"), (-0.0, "-0.0"), (1e16, "1e+16"), (1e15, "1000000000000000.0"), (1.5e-5, "1.5e-05")];
    for (number, expected) in cases.into_iter().chain([(1e-4, "0.0001"), (f64::NEG_INFINITY, "-inf")]) {
        assert_eq!(float_repr(number), expected);
    }
}

#[test]
fn strings_read_as_in_python() {
    assert_eq!(str_repr("it's"), r#""it's""#);
    assert_eq!(str_repr("'\"\\"), r#"'\'"\\'"#);
    assert_eq!(str_repr("\u{301}é\u{1b}\u{a0}\u{2028}😀\n"), "'\u{301}é\\x1b\\xa0\\u2028😀\\n'");
    assert_eq!(str_repr(b"\xed\xa0\x80"), r"'\ud800'");
}

#[test]
fn names_that_python_would_read_otherwise_are_not_identifiers() {
    assert!(is_identifier("größe") && is_identifier("_x1"));
    assert!(!is_identifier("class") && !is_identifier("1x") && !is_identifier("ﬁle") && !is_identifier(""));
}
