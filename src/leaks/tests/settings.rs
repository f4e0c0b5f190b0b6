use crate::leaks::settings::Settings;

fn ignores(pattern: &str, path: &str) -> bool {
    let settings = Settings::parse(&format!("[tool.refscope.leaks]\nignore = ['''{pattern}''']")).unwrap();
    settings.ignores("tests/test_a.py::test_b[1]", path)
}

#[test]
fn a_pattern_covers_what_is_inside_its_match() {
    assert!(ignores("shop.PRICES", "shop.PRICES['fig']"));
    assert!(ignores("shop", "shop.PRICES"));
    assert!(!ignores("shop.PRICE", "shop.PRICES"));
    assert!(!ignores("PRICES", "shop.PRICES"));
}

#[test]
fn only_the_star_is_special() {
    assert!(ignores("os.environ[\"AWS_*\"]", "os.environ['AWS_REGION']"));
    assert!(!ignores("os.environ['AWS_*']", "os.environ['HOME']"));
    assert!(!ignores("a.b", "axb"));
}

#[test]
fn a_pattern_may_name_tests() {
    assert!(ignores("tests/test_a.py", "x") && ignores("*::test_b", "x"));
    assert!(!ignores("*::test_c", "x"));
}

#[test]
fn other_tools_settings_are_passed_over_and_ours_are_checked() {
    assert!(Settings::parse("[project]\nname = 'a'\n[tool.ruff]\nignore = 3").is_ok());
    assert!(Settings::parse("[tool.refscope.leaks]\nignored = []").err().unwrap().contains("unknown field `ignored`"));
    assert!(Settings::parse("[tool.refscope.leaks]\nignore = 'a'").err().unwrap().contains("line 2"));
}
