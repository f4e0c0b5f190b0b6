//! What real documents need: names of references, JSON inside strings, and nested columns.

use super::*;
use crate::tui::app::Effect;

const PETS: &str = r##"{"pet": {"$ref": "#/schemas/Cat"}, "list": [{"of": {"$ref": "#/schemas/Cat"}}],
    "schemas": {"Cat": {"type": "object"}}}"##;
const LOG: &str = r#"[{"body": "{\"user\": {\"id\": 7}, \"raw\": \"[1, 2]\"}", "note": "[not json]"}, 5]"#;
const REQUESTS: &str = r#"[{"n": 1, "request": {"url": "/b", "headers": {"host": "x"}}},
    {"n": 2, "request": {"url": "/a"}}, {"n": 3, "request": "lost"}, {"n": 4, "request": null}]"#;

#[test]
fn a_reference_shows_its_name_and_leads_to_its_definition() {
    open(json(PETS)).shows("×3 → Cat").keys("jzd").is_at("data['schemas']['Cat']").keys("<C-o>jT").shows(" Cat ");
}

#[test]
fn json_inside_a_string_unfolds_at_any_depth() {
    let mut inspector = open(json(LOG));
    inspector.shows("▸ 'body'").lacks("▸ 'note'").keys("E").lacks("JSON inside");
    inspector.keys("jjl").shows("JSON inside").keys("jj").is_at("json.loads(data[0]['body'])['user']['id']");
    inspector.keys("jlG").is_at("data[1]").keys("kk").is_at("json.loads(json.loads(data[0]['body'])['raw'])[1]");
    inspector.keys("HHh").is_at("data[0]['body']").lacks("JSON inside");
}

#[test]
fn what_is_inside_a_string_is_copied_but_not_edited() {
    for (keys, copied) in
        [("yy", "7"), ("yk", "id"), ("kyv", "{'id': 7}"), ("kyp", "json.loads(data[0]['body'])['user']")]
    {
        assert_eq!(open(json(LOG)).keys("jjljj").keys(keys).app.effects, [Effect::Copy(copied.into())], "{keys}");
    }
    let mut inspector = open(json(LOG));
    assert!(inspector.keys("jjljjd").shows("part of a string").app.workspace().steps().is_empty());
}

#[test]
fn the_selection_inside_a_string_outlasts_steps_until_the_string_changes() {
    let inside = "json.loads(data[0]['body'])['user']['id']";
    let mut inspector = open(json(LOG));
    inspector.keys("jjljj:data[1] = 6<Enter>").is_at(inside);
    inspector
        .keys(":data[0]['body'] = '[9]'<Enter>")
        .is_at("data[0]['body']")
        .lacks("'user'  ")
        .keys("u")
        .is_at(inside);
}

#[test]
fn a_column_unfolds_into_its_fields_and_sorts_by_them() {
    let mut inspector = open(json(REQUESTS));
    inspector.keys("TTZl").shows("e unfolds its fields").keys("e").shows("request.url").shows("request (other)");
    inspector.keys("lle").shows("request.headers.host").keys("c").lacks("headers.host");
    inspector.keys("h<Space>gd").ran("del data[1]").shows("request.url↑").keys("c").lacks("request.url");
}

#[test]
fn saving_offers_to_write_the_edits_back() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for keys in ["<C-s><C-s><Enter>yq", "qw<Enter>y", "<C-x>source<Enter><Enter>yq"] {
        std::fs::write(&file, "{ \"a\":  1.50,\n\t\"b\": 2 }").unwrap();
        let mut inspector = open(InputSource::File(file.path().into()));
        assert_eq!(inspector.keys("G=3<Enter>").keys(keys).app.effects, [Effect::Quit(None)], "{keys}");
        assert_eq!(std::fs::read_to_string(&file).unwrap(), "{ \"a\":  1.50,\n\t\"b\": 3 }", "{keys}");
    }
    script("a = 1\n").keys("<C-x>").shows("snapshot").lacks("  source  ");
}

#[test]
fn references_to_other_files_are_followed_on_request() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("api.json"), r#"{"pet": {"$ref": "pets.json#/Cat"}}"#).unwrap();
    std::fs::write(folder.path().join("pets.json"), r#"{"Cat": {"says": "miaow"}}"#).unwrap();
    let mut inspector = open(InputSource::File(folder.path().join("api.json")));
    inspector.shows("zf follows them").lacks("miaow").keys("zf").shows("miaow").keys("zf").shows("left to follow");
}

impl Headless {
    /// Updates the inspector until it shows the text. Unlike `settle`, it does not wait for a pipe to close.
    #[track_caller]
    fn comes_to_show(&mut self, expected: &str) -> &mut Headless {
        let began = std::time::Instant::now();
        while !self.text().contains(expected) && began.elapsed().as_secs() < 60 {
            std::thread::sleep(std::time::Duration::from_millis(5));
            self.app.update();
            self.app.prepare(self.screen);
        }
        self.shows(expected)
    }

    fn press_all(&mut self, keys: &str) -> &mut Headless {
        for key in crate::tui::keys::parse_keys(keys) {
            self.app.press(key);
            self.app.prepare(self.screen);
        }
        self
    }
}

#[test]
fn an_open_pipe_is_followed_and_searched_until_an_edit_ends_the_reading() {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    let (reader, mut writer) = std::io::pipe().unwrap();
    let mut inspector = open(json("0"));
    let pipe = InputSource::File(format!("/dev/fd/{}", reader.as_raw_fd()).into());
    inspector.app.loader.start_afresh(&inspector.app.model, pipe);
    writer.write_all(b"{\"n\": 1}\n{\"n\": 2}\n").unwrap();
    inspector.comes_to_show("following: 2 records").press_all("G").is_at("data[1]['n']");
    writer.write_all(b"{\"n\": \"late\"}\n").unwrap();
    inspector.comes_to_show("following: 3 records").is_at("data[2]['n']");
    inspector.press_all("g/2<Enter>").comes_to_show("match 1 of 1");
    writer.write_all(b"{\"n\": 4}\n").unwrap();
    inspector.comes_to_show("following: 4 records").is_at("data[1]['n']");
    inspector.press_all("=5<Enter>").comes_to_show("5  was 2").lacks("following");
}
