//! Files at and past the limits.

use super::*;
use crate::load::limits::{MAX_BYTES, MAX_DEPTH};

#[test]
fn deep_nesting_opens_and_deeper_is_refused() {
    let nested = |depth: usize| "[".repeat(depth) + &"]".repeat(depth);
    assert_eq!(open(nested(100_000)).graph.object_count(), 100_001);
    assert_has(&error(nested(MAX_DEPTH + 1)), "column 1000001: the nesting is deeper than the limit of 1,000,000");
}

#[test]
fn every_dialect_takes_any_depth() {
    for (dialect, opener, innermost, closer) in [
        (Dialect::Pointer, r#"{"a":"#, r##"{"$ref":"#"}"##, "}"),
        (Dialect::Cycle, "[", r#"{"$ref":"$"}"#, "]"),
        (Dialect::Dotnet, r#"{"$id":"1","$values":["#, r#"{"$ref":"1"}"#, "]}"),
        (Dialect::Jsonpickle, r#"{"py/tuple":["#, "1", "]}"),
    ] {
        let document = open(opener.repeat(20_000) + innermost + &closer.repeat(20_000));
        assert_eq!((document.dialect, document.graph.object_count()), (dialect, 20_001));
    }
}

#[test]
fn a_long_chain_of_references_is_followed() {
    let chain: String = (1..30_000).map(|next| format!(r##"{{"$ref": "#/{next}"}},"##)).collect();
    assert!(open(format!("[{chain} []]")).is_one("data[0]", "data[-1]"));
}

#[test]
fn a_gzip_file_cannot_expand_without_end() {
    assert_has(&error(gzip(&vec![b' '; 1 << 20]).repeat(5000)), "expands past its limit");
}

#[test]
fn a_gzip_file_cannot_hold_values_without_end() {
    let text = Arc::new(format!("[{}]", "0,".repeat(300_000)).into_bytes());
    let refused = crate::load::scan::scan(&text, 100_000, &Progress::default()).err().unwrap();
    assert_has(&refused.to_string(), "more values than its limit");
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let refused = crate::load::read(std::io::repeat(0), Some(MAX_BYTES as u64 + 1), &Progress::default());
    assert_has(&refused.unwrap_err().to_string(), "larger than the limit of 2 GiB");
}

#[test]
fn reading_and_scanning_can_be_cancelled() {
    let progress = Progress::default();
    progress.cancel();
    assert!(matches!(crate::load::read(std::io::repeat(0), None, &progress), Err(LoadError::Cancelled)));
    assert!(matches!(load(Arc::new(b"[]".to_vec()), &LoadOptions::default(), &progress), Err(LoadError::Cancelled)));
}
