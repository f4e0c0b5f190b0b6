//! Imports point one way, as docs/architecture.md says.

use std::path::{Path, PathBuf};

use crate::support::root;

/// A folder may use those of a lower rank only.
const RANKS: [(&str, u8); 10] = [
    ("os", 0),
    ("graph", 0),
    ("load", 1),
    ("analysis", 1),
    ("probe", 1),
    ("workspace", 2),
    ("export", 3),
    ("tui", 4),
    ("leaks", 4),
    ("cli", 5),
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn no_folder_imports_from_beside_or_above() {
    for (folder, rank) in RANKS {
        for file in sources(&root().join("src").join(folder)).iter().filter(|file| !file.ends_with("tests.rs")) {
            let text = std::fs::read_to_string(file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for (other, _) in RANKS.iter().filter(|&&(other, its_rank)| other != folder && its_rank >= rank) {
                assert!(!code.contains(&format!("crate::{other}")), "{} uses {other}", file.display());
            }
        }
    }
}
