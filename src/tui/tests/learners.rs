//! What a learner looks for is on the first screen.

use super::*;
use crate::tui::dialogs::Dialog;

#[test]
fn the_gallery_is_searched_by_the_words_of_a_question() {
    for (question, puzzle) in [
        ("mutable default argument", "shared-default"),
        ("why does my list sort return None?", "none-result"),
        ("lambdas in a loop all give the last value", "late-binding"),
        ("changing one cell of my 2D list changes every row", "repeated-element"),
        ("modifying a copied dictionary affects the original", "shallow-copy"),
        ("generator is empty the second time", "used-up-iterator"),
        ("how to remove items from a list while iterating", "changed-while-iterating"),
        ("slice-o", "slice-or-view"),
    ] {
        let mut gallery = Headless::start(Launch { source: None, ..launch(json("1"), false) }, (80, 24)).unwrap();
        let Some(Dialog::Picker(picker)) = &gallery.keys(question).app.dialog else { panic!("{question}") };
        assert_eq!(picker.chosen().unwrap().label, puzzle, "{question}");
    }
}

#[test]
fn the_protocols_come_before_any_number_of_members() {
    let methods: String = (0..40).map(|number| format!("    def m{number}(self): pass\n")).collect();
    let text = format!("class Bag:\n    def __iter__(self): yield 1\n{methods}bag = Bag()\n");
    let mut inspector = Headless::start(launch(InputSource::script("test", &text), true), (80, 24)).unwrap();
    inspector.keys("SM").is_at("bag").shows("can: for,*x").shows("cannot: len(x)");
    inspector.keys("g").is_at("Bag").shows("instances can: for,*x");
}

#[test]
fn a_star_import_does_not_bury_the_names_of_the_script() {
    let mut inspector = script("from math import *\ne = [1]\nmine = [pi]\n");
    inspector.keys("S").is_at("e").shows("mine  ").lacks("tanh").shows("imported names");
    inspector.keys("D").shows("tanh").keys("D").lacks("tanh").keys("facosh<Enter>").is_at("acosh");
}

#[test]
fn every_puzzle_with_index_terms_exists() {
    for (name, _) in crate::tui::dialogs::puzzle_terms::TERMS {
        assert!(crate::workspace::gallery::puzzles().iter().any(|puzzle| puzzle.name == *name), "{name}");
    }
}

#[test]
fn an_exception_selects_the_object_at_fault() {
    let text = "class Bag: pass\nfirst = [1]\nbag = Bag()\ndef size(of):\n    return len(bag)\nsize(first)\n";
    let mut inspector = script(text);
    inspector.keys("ssGS").is_at("bag").shows("missing-protocol: ").keys("<C-o>").is_at("first[0]");
}

#[test]
fn a_note_shows_with_its_step_or_its_object_and_after_any_finding() {
    let mut inspector = script("a = [1]\nb = a\nb.append(2)\nn = 0\nr = a.sort()\n");
    inspector.keys("3s").shows("note, changed-through-alias: ").keys("sG").is_at("n").lacks("note, changed");
    inspector.keys("g").shows("step 3, note, changed-through-alias: ");
    let screen = inspector.keys("s").text();
    assert!(screen.find("none-result: ").unwrap() < screen.find("step 3, note").unwrap(), "{screen}");
}
