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
