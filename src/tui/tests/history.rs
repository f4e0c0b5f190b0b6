//! Who changed this, in real runs of programs with calls and modules.

use tempfile::TempDir;

use super::*;

const MAIN: &str = "import shop\nDEFAULTS = {'tags': []}\ndef main():\n    first = shop.new_order(DEFAULTS)\n    \
                    shop.discount(first)\nmain()\n";
const SHOP_MODULE: &str = "def new_order(defaults):\n    order = dict(defaults)\n    return order\n\
                           def discount(order):\n    order['tags'].append('sale')\n    return 'below it'\n";

fn program(size: (u16, u16)) -> (TempDir, Headless) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("shop.py"), SHOP_MODULE).unwrap();
    std::fs::write(folder.path().join("app.py"), MAIN).unwrap();
    let source = InputSource::named(&folder.path().join("app.py"), &[]).unwrap();
    (folder, Headless::start(launch(source, true), size).unwrap())
}

#[test]
fn enter_on_a_write_goes_to_its_moment_and_its_file() {
    let (_folder, mut inspector) = program((80, 24));
    inspector.keys("S").shows("@ history").keys("fDEFAULTS<Enter>@").shows("DEFAULTS['tags'] gained 'sale'");
    inspector.keys("j<Enter>").is_at("DEFAULTS").shows("▶ 5     order['tags'].append('sale')").shows("below it");
    inspector.keys("d").shows("only be looked at").keys("[").lacks("[0]  'sale'").keys("<Esc>").lacks("inside it");
    inspector.shows("[0]  'sale'").keys(":n = len(DEFAULTS['tags'])<Enter>").shows("bound n to 1");
}

#[test]
fn the_history_stays_whole_when_an_earlier_step_is_visited() {
    let (_folder, mut inspector) = program((180, 40));
    inspector.keys("SfDEFAULTS<Enter>@<Enter>").shows("step 2 of 4").shows("gained 'sale'");
    inspector.keys("jj<Enter>").shows("step 4 of 4").shows("▶ 2     order = dict(defaults)");
}

#[test]
fn a_file_that_has_changed_shows_only_the_recorded_line() {
    let (folder, mut inspector) = program((100, 30));
    inspector.keys("S");
    std::fs::write(folder.path().join("shop.py"), "\n".repeat(9)).unwrap();
    let saved = folder.path().join("run.json");
    inspector.keys(&format!("<C-s>{}<Enter>", saved.display()));
    let mut reopened = open(InputSource::File(saved));
    reopened.keys("fDEFAULTS<Enter>@j<Enter>").shows("Only this line was recorded").shows("append('sale')");
}

#[test]
fn a_step_unfolds_into_its_lines_and_an_ended_call_is_browsed() {
    let mut inspector =
        script("def main():\n    rows = []\n    len(rows)\n    rows.append(71)\n    rows.append(72)\nmain()\n");
    inspector.keys("S").shows("in_main").shows("ended").keys("I").shows("in_main.rows gained 72").lacks("test.py:3");
    inspector
        .keys("jj")
        .shows("[0]  71")
        .lacks("[1]  72")
        .keys("j")
        .shows("[1]  72")
        .keys("<Space>")
        .lacks("inside it");
    inspector.keys("<Esc>fin_main.rows<Enter>d").shows("That call has ended");
}

#[test]
fn running_until_a_change_pauses_just_after_it() {
    let text =
        "log = []\ndef main():\n    for n in range(9):\n        if n % 4 == 3:\n            log.append(n)\nmain()\n";
    let mut inspector = script(text);
    inspector.keys("sgU").shows("log gained 3, at test.py:5 in main").is_at("log").keys("U").shows("log gained 7");
    inspector.keys("U").shows("was not seen to change");
}

#[test]
fn running_again_asks_first_and_finds_the_line_in_library_code() {
    let text = "import random\ncards = [1, 2, 3]\nrandom.Random(1).shuffle(cards)\n";
    let mut inspector = script(text);
    inspector.keys("Sfcards<Enter>@Z").lacks("random.py").keys("A").shows("side effects");
    inspector.keys("y").is_at("cards").shows("step 3 of 3").shows("random.py");
}

#[test]
fn after_a_run_the_users_own_changes_lead_and_a_librarys_are_folded() {
    let text = "import argparse\nparser = argparse.ArgumentParser()\nseen = []\nseen.append(1)\n\
                if True:\n    parser.add_argument('--size')\n    seen.append(2)\n";
    let mut inspector = Headless::start(launch(InputSource::script("test", text), true), (120, 40)).unwrap();
    inspector.keys("S").shows("[1] added: 2; seen through seen").shows("in step 4, seen [0] added: 1");
    inspector
        .shows("inside libraries; ! lists some")
        .lacks("seen through parser")
        .keys("!")
        .shows("seen through parser");
}

#[test]
fn the_timeline_says_what_a_step_freed() {
    script("class Log: pass\nlog = Log()\ndel log\nn = 1\n")
        .keys("3s")
        .shows("freed log (Log)")
        .keys("s")
        .shows("freed log");
}
