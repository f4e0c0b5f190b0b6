//! The shortcuts of a pattern.

use crate::analysis::search::pattern::{FOLDED_BYTES, Pattern};

#[test]
fn a_word_is_found_in_any_case_wherever_it_lies() {
    let pattern = Pattern::new("^my_word$").unwrap();
    for start in FOLDED_BYTES - 20..FOLDED_BYTES + 5 {
        assert!(pattern.may_match_within(format!("{}My_WORD", ".".repeat(start)).as_bytes()), "{start}");
    }
    assert!(!pattern.may_match_within(b"my word"));
}
