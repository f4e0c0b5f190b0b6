//! Theme files, and the bundled themes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};

use crate::tui::theme::*;
use crate::tui::toml_file::TomlFile;

fn parse(text: &str) -> Result<Theme, String> {
    let file = TomlFile { name: "mine.toml".into(), text: text.into() };
    Theme::parse(&file, Theme::default()).map_err(|error| error.to_string())
}

fn styles(mut theme: Theme) -> Vec<(&'static str, Style)> {
    let badges: Vec<_> = theme.badges.iter().map(|&style| ("badge", style)).collect();
    Theme::STYLES.iter().map(|&name| (name, *theme.style_mut(name).unwrap())).chain(badges).collect()
}

/// WCAG's contrast ratio.
fn contrast(first: Color, second: Color) -> f64 {
    let luminance = |colour| {
        let Color::Rgb(red, green, blue) = colour else { panic!("{colour} is not exact") };
        let linear = |channel: u8| ((f64::from(channel) / 255.0 + 0.055) / 1.055).powf(2.4);
        0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue) + 0.05
    };
    (luminance(first) / luminance(second)).max(luminance(second) / luminance(first))
}

#[test]
fn each_bundled_theme_sets_every_style() {
    for (name, text) in BUNDLED {
        let file: ThemeFile = toml::from_str(text).unwrap();
        assert_eq!(file.styles.len(), Theme::STYLES.len(), "{name}");
        assert!(!Theme::load(name).unwrap().badges.is_empty(), "{name}");
    }
}

#[test]
fn text_stands_out_from_the_background_and_the_selection() {
    for theme in Theme::bundled_names().map(|name| Theme::load(name).unwrap()) {
        let (Some(plain), Some(background)) = (theme.screen.fg, theme.screen.bg) else { continue };
        let least = if theme.name == "high-contrast" { 7.0 } else { 4.5 };
        for (name, style) in styles(theme.clone()).into_iter().filter(|&(name, _)| name != "border") {
            let ratio = |behind| contrast(style.fg.unwrap_or(plain), style.bg.unwrap_or(behind));
            assert!(ratio(background) >= least, "{name} in {}: {}", theme.name, ratio(background));
            let selected = ratio(theme.selection.bg.unwrap());
            assert!(selected >= 3.0 || theme.selection.fg.is_some(), "selected {name} in {}", theme.name);
        }
    }
}

#[test]
fn the_default_keeps_to_the_terminal_and_mono_has_no_colour() {
    let colours = |name| styles(Theme::load(name).unwrap()).into_iter().flat_map(|(_, s)| [s.fg, s.bg]).flatten();
    assert!(colours(DEFAULT).all(|colour| !matches!(colour, Color::Rgb(..) | Color::Indexed(_))));
    assert_eq!(colours(WITHOUT_COLOUR).count(), 0);
}

#[test]
fn a_match_shows_through_the_selection() {
    let theme = Theme::load("dark").unwrap();
    let row = Rect::new(0, 0, 2, 1);
    let mut buffer = Buffer::empty(row);
    buffer.set_string(1, 0, "x", theme.search_match);
    theme.highlight(&mut buffer, row, theme.selection);
    assert_eq!([0, 1].map(|x| Some(buffer[(x, 0)].bg)), [theme.selection.bg, theme.search_match.bg]);
}

#[test]
fn a_file_changes_only_what_it_names() {
    let theme = parse("extends = 'dark'\n[styles]\nkey = 'bold light-blue on #010203'").unwrap();
    assert_eq!(theme.key, Style::new().bold().fg(Color::LightBlue).bg(Color::Rgb(1, 2, 3)));
    assert_eq!(theme.string, Theme::load("dark").unwrap().string);
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (text, expected) in [
        ("[styles]\nkey = 'blu'", "line 2: \"blu\" is not a colour"),
        ("[styles]\nkey = '#é€a'", "line 2: \"#é€a\" is not a colour"),
        ("[styles]\n\nkye = 'red'", "line 3: no style is named \"kye\""),
        ("[styles]\nkey = 'red on'", "line 2: \"on\" needs a colour"),
        ("\nbadges = []", "line 2: badges needs at least one"),
        ("extends = 'dusk'", "line 1: no bundled theme"),
        ("\n\ncolours = 1", "line 3: unknown field `colours`"),
        ("\n[styles", "line 2: "),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.starts_with(&format!("mine.toml, {expected}")), "{error}");
    }
}
