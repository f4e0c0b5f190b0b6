//! The members of an object.

use crate::analysis::members::without_first;

#[test]
fn binding_drops_the_first_parameter() {
    let cases = [("(self)", "()"), ("(self, /, a)", "(a)"), ("(*args)", "(*args)"), ("(s: D[a, b], x=1)", "(x=1)")];
    for (signature, bound) in cases {
        assert_eq!(without_first(signature), bound);
    }
}
