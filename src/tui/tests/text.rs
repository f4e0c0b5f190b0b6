//! Fitting and wrapping untrusted text.

use proptest::prelude::*;

use crate::graph::testing::seeded;
use crate::tui::text::*;
use ratatui::text::Span;

#[test]
fn cuts_fall_between_graphemes() {
    assert_eq!(fit("日本語です", 6), "日本…");
    assert_eq!(fit("e\u{301}e\u{301}e\u{301}", 3), "e\u{301}e\u{301}e\u{301}");
    assert_eq!(fit_end("data['日本語']", 6), "…語']");
    assert_eq!(pad("日本語", 4), "日… ");
    assert_eq!(fit("\x1b[31m", 20), "\\x1b[31m");
}

#[test]
fn wrapping_prefers_spaces_and_keeps_indentation() {
    assert_eq!(wrap("one two three\n\n\tabcdefgh", 7), ["one two", "three", "", "    abc", "defgh"]);
    assert_eq!(wrap("data['a']['bcd']", 12), ["data['a']", "['bcd']"]);
}

#[test]
fn wrapped_spans_keep_their_styles() {
    use ratatui::style::Stylize;
    let lines = wrap_spans(vec!["ab ".into(), "cd ef gh ij kl".bold()], 6, 1, 3);
    assert_eq!(
        lines,
        [vec!["ab ".into(), "cd".bold()], vec![" ".into(), "ef gh".bold()], vec![" ".into(), "ij kl".bold()]]
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_text_fits_and_is_clean(text in "(.|[\x00-\x1f日😀\u{301} ]){0,30}", room in 2..20usize) {
        let spans = fit_spans([Span::raw(&text), Span::raw(" "), Span::raw(&text)], room);
        let joined = spans.iter().map(|span| width(&span.content)).sum::<usize>();
        prop_assert!(joined <= room);
        for line in [fit(&text, room), fit_end(&text, room), pad(&text, room)] {
            prop_assert!(width(&line) <= room && !line.contains(char::is_control), "{line:?}");
        }
    }
}
