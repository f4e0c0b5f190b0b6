//! Ruling a word out by its runs of three bytes.

use proptest::prelude::*;

use crate::analysis::search::triples::Triples;
use crate::graph::testing::seeded;

#[test]
fn a_word_that_no_text_has_is_ruled_out() {
    let triples = Triples::of(&[b"an order", b"was shipped"]).unwrap();
    assert!(triples.may_have(b"Shipped"));
    assert!(!triples.may_have(b"shipping"));
    assert!(!triples.may_have(b"orderwas"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn no_part_of_a_text_is_ruled_out(before: Vec<u8>, word in "[ -~é]{0,6}", after: Vec<u8>) {
        let text = [&before, word.as_bytes(), &after].concat();
        let triples = Triples::of(&[&after, &text]).unwrap();
        prop_assert!(triples.may_have(word.to_ascii_lowercase().as_bytes()));
        prop_assert!(triples.may_have(word.to_ascii_uppercase().as_bytes()));
    }
}
