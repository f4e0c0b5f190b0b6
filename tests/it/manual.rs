//! The README and docs/: their commands give the output shown, and their links lead somewhere.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{BINARY, Scratch, private_dirs, refscope, root};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain([root().join("README.md")]).filter(|path| path.extension().is_some_and(|end| end == "md"));
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Each `$ command` of the page's `console` blocks, with the lines after it.
fn transcripts(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut found: Vec<(String, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
        for line in block.lines() {
            match (line.strip_prefix("$ "), found.last_mut()) {
                (_, Some((command, _))) if command.ends_with('\\') => *command += &format!("\n{line}"),
                (Some(command), _) => found.push((command.to_owned(), Vec::new())),
                (None, last) => last.expect("a block starts with a command").1.push(line.trim_end()),
            }
        }
    }
    found
}

/// A line `...` stands for any lines.
fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((&"...", rest)) => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        Some((line, rest)) => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}

#[test]
fn commands_print_what_the_manual_shows() {
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let (mut faults, mut count) = (Vec::new(), 0);
    for (page, text) in pages() {
        // Each page gets a stand-in for the repository root, so that its commands may write files.
        let scratch = Scratch::new();
        for folder in ["examples", "tests", "themes", "docs"] {
            std::os::unix::fs::symlink(root().join(folder), scratch.path(folder)).unwrap();
        }
        for (command, expected) in transcripts(&text) {
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("exec 2>&1\n{command}")]).current_dir(scratch.path(""));
            let output = shell.env("PATH", &path).env_remove("NO_COLOR").envs(private_dirs()).output().unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
            if !matches(&expected, &printed.lines().map(str::trim_end).collect::<Vec<_>>()) {
                faults.push(format!("{}: $ {command}\n{printed}", page.display()));
            }
            count += 1;
        }
    }
    assert!(count > 0 && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn links_lead_to_files_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    for (page, text) in pages() {
        let prose: String = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        for target in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let exists = target.contains("://") || page.with_file_name("").join(target).exists();
            assert!(exists, "{} links to {target}", page.display());
        }
        let name = page.strip_prefix(root()).unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(name), "the README does not list {name}");
    }
}

/// `REFSCOPE_UPDATE_DOCS=1 cargo test screenshot` writes it anew.
#[test]
fn the_screenshot_is_current() {
    let keys = "<Enter>y<Enter>'fig'<Enter>jjB";
    let options = ["--keys", keys, "--size", "110x19", "--format", "svg", "--theme", "dark"];
    let drawn = refscope(&[&["screen", "examples/shop.json"], &options[..]].concat()).ok();
    let file = root().join("docs/screenshot.svg");
    if std::env::var_os("REFSCOPE_UPDATE_DOCS").is_some() {
        std::fs::write(&file, &drawn).unwrap();
    }
    // The title bar names the Python at hand, and the length of its version moves the text beside it.
    let without_title = |svg: &str| svg.lines().filter(|line| !line.contains(" y=\"22\"")).collect::<String>();
    assert!(without_title(&drawn) == without_title(&std::fs::read_to_string(file).unwrap()));
    assert!(drawn.contains("fig"));
}
