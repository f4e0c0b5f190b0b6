//! The column of retained sizes.

use super::*;

const UNEVEN: &str =
    r#"{"small": 1, "rows": [[1], [1, 2, 3], [1, 2]], "large": "0123456789012345678901234567890123456789"}"#;

#[test]
fn sizes_are_switched_on_and_follow_edits() {
    let mut inspector = open(json(UNEVEN));
    inspector.lacks("42 B").keys("zs").shows("42 B").shows("19 B").shows("as compact JSON");
    inspector.keys("3jd").lacks("19 B").shows("15 B").keys("zs").lacks("42 B");
}

#[test]
fn sorting_puts_the_largest_first_at_every_level() {
    let mut inspector = open(json(UNEVEN));
    inspector.keys("zSj").is_at("data['large']").keys("jj").is_at("data['rows'][1]").keys("J").is_at("data['rows'][2]");
    inspector.keys("d").ran("del data['rows'][2]").keys("G").is_at("data['small']").keys("zSgj").is_at("data['small']");
}

#[test]
fn the_table_sorts_by_size() {
    open(json(UNEVEN)).keys("jjTTzS").shows("(size)↓").keys("g<Enter>").is_at("data['rows'][1]");
}
