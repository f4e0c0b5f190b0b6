//! The Table pane, driven by keys, with Python behind it.

use crate::support::refscope;

fn screen(keys: &str) -> String {
    let keys = format!(":carts = [alice, carol]<Enter>:carol.add('fig')<Enter>fcarts<Enter>TT{keys}");
    refscope(&["screen", "examples/shop.json", "--trust", "--size", "160x30", "--keys", &keys]).ok()
}

#[test]
fn a_property_is_evaluated_for_every_row_in_one_step() {
    assert!(screen("ll").contains("a property: Enter evaluates it"));
    let evaluated = screen("ll<Enter>");
    assert!(evaluated.contains("3  [each.total for each in carts]") && evaluated.contains("total @3"), "{evaluated}");
    assert!(evaluated.contains("count 2 · sum 7 · mean 3.5 · min 2 · max 5"), "{evaluated}");
}

#[test]
fn results_go_once_they_no_longer_match_the_rows() {
    for keys in ["u", ":carts.reverse()<Enter>", ":carts = carts[::-1]<Enter>"] {
        let shown = screen(&format!("ll<Enter>{keys}"));
        assert!(shown.contains("row 1/2") && !shown.contains("total @3"), "{shown}");
    }
    assert!(screen("ll<Enter>:n = 1<Enter>").contains("total @3"));
}
