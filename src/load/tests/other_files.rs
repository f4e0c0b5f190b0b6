//! References to other files: what is read, and what never is.

use super::*;

/// Writes the files into a new folder, and opens the first.
fn open_among(files: &[(&str, &str)], prepare: impl Fn(&std::path::Path)) -> Document {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    prepare(folder.path());
    let options = LoadOptions { path: Some(folder.path().join(files[0].0)), follow_files: true, ..Default::default() };
    load(Arc::new(files[0].1.into()), &options, &Progress::default()).unwrap()
}

#[test]
fn each_file_is_read_once_and_cycles_close() {
    let document = open_among(
        &[
            ("api.json", r#"{"a": {"$ref": "parts/a%20b.yaml#/pet"}, "b": {"$ref": "./parts/../link.yaml#/pet"}}"#),
            ("parts/a b.yaml", "n: &n 1\npet:\n  n: *n\n  owner: {$ref: owner.json}\n  me: {$ref: '#/pet'}"),
            ("parts/owner.json", r#"{"pet": {"$ref": "a b.yaml#/pet"}, "api": {"$ref": "../api.json"}}"#),
        ],
        |folder| std::os::unix::fs::symlink("parts/a b.yaml", folder.join("link.yaml")).unwrap(),
    );
    for path in ["data['b']", "data['a']['me']", "data['a']['owner']['pet']", "data['a']['owner']['api']['a']"] {
        assert!(document.is_one(path, "data['a']"), "{path}");
    }
    assert_eq!((&*document.at("data['a']['n']"), document.notes.len()), ("1", 0));
}

#[test]
fn nothing_is_read_from_outside_the_folder_or_from_what_is_no_file() {
    for (address, reason) in [
        ("../outside.json", "outside the document's folder"),
        ("link.json", "outside the document's folder"),
        ("folder.json", "not a regular file"),
        ("missing.json", "No such file"),
        ("broken.json", "line 1, column 4"),
        ("https://example.invalid/b.json", "no target in this file"),
        ("//example.invalid/b.json", "no target in this file"),
    ] {
        let text = format!(r#"{{"openapi": "3.1.0", "b": {{"$ref": "{address}"}}}}"#);
        let files =
            [("in/a.json", &*text), ("outside.json", "{}"), ("in/folder.json/x", ""), ("in/broken.json", "[1 2]")];
        let link = |folder: &std::path::Path| {
            std::os::unix::fs::symlink("../outside.json", folder.join("in/link.json")).unwrap()
        };
        let document = open_among(&files, link);
        assert_eq!(document.at("data['b']"), format!("{{'$ref': '{address}'}}"));
        assert_has(&document.notes[0], reason);
    }
}
