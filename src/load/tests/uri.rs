//! Resolving one URI against another.

use crate::load::dialects::uri::join;

#[test]
fn references_resolve_against_their_base() {
    for (base, reference, expected) in [
        ("https://h/a/b.json", "c.json", "https://h/a/c.json"),
        ("https://h/a/b.json", "../../c/./d", "https://h/c/d"),
        ("https://h/a/b.json", "/c", "https://h/c"),
        ("https://h/a/b.json", "//g/c", "https://g/c"),
        ("https://h", "c", "https://h/c"),
        ("https://h/a", "urn:x:y", "urn:x:y"),
        ("", "./c.json", "c.json"),
        ("", "../c.json", "../c.json"),
    ] {
        assert_eq!(join(base.as_bytes(), reference.as_bytes()), expected.as_bytes(), "{reference}");
    }
}
