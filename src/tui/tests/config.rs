//! The config file.

use std::path::Path;

use crate::tui::config::Config;
use crate::tui::theme::Theme;
use crate::tui::toml_file::TomlFile;

#[test]
fn a_saved_config_and_its_theme_open() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats");
    let config = Config::load(Some(&folder.join("config-1.toml"))).unwrap();
    assert_eq!((config.python, config.ascii), (Some("python3".into()), true));
    let keys: Vec<_> = config.keys.iter().map(|key| (&*key.keys, &*key.action, key.line)).collect();
    assert_eq!(keys, [("<C-n>", "down", 6), ("<C-k>", "up", 7)]);
    let theme = Theme::load(&config.theme.unwrap()).unwrap();
    assert_eq!(theme.key, ratatui::style::Style::new().bold().light_blue());
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (text, expected) in [
        ("ascii = true\ntheme = 'drak'", "line 2: no theme or file is named \"drak\"; the themes are default, "),
        ("\nascii = 'yes'", "line 2: invalid type"),
        ("\n\nthem = 'dark'", "line 3: unknown field `them`"),
        ("[keys]\nx = 3", "line 2: invalid type"),
        ("\ntheme = dark", "line 2: "),
    ] {
        let file = TomlFile { name: "config.toml".into(), text: text.into() };
        let error = Config::parse(&file, Path::new("")).unwrap_err().to_string();
        assert!(error.starts_with(&format!("config.toml, {expected}")), "{error}");
    }
}

#[test]
fn a_file_that_was_asked_for_must_exist() {
    let error = Config::load(Some(Path::new("absent.toml"))).unwrap_err();
    assert!(error.to_string().starts_with("cannot read absent.toml"));
}
