//! Exact colours on a terminal of 256.

use ratatui::style::Color;

use crate::tui::palette::{channels, nearest};
use crate::tui::theme::Theme;

#[test]
fn each_colour_of_the_palette_is_nearest_to_itself() {
    for index in 16..=255 {
        let [red, green, blue] = channels(index);
        assert_eq!(nearest(Color::Rgb(red, green, blue)), Color::Indexed(index));
    }
    assert_eq!(nearest(Color::Rgb(250, 130, 10)), Color::Indexed(208));
    assert_eq!(nearest(Color::Blue), Color::Blue);
}

#[test]
fn the_selection_still_shows_in_each_theme() {
    for theme in Theme::bundled_names().map(|name| Theme::load(name).unwrap()) {
        let Some(background) = theme.screen.bg.map(nearest) else { continue };
        for selection in [theme.selection, theme.selection_unfocused] {
            assert_ne!(selection.bg.map(nearest), Some(background), "{}", theme.name);
        }
    }
}
