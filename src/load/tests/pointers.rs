//! What is kept of a reference, and which keys are keywords.

use super::*;

#[test]
fn a_slot_knows_what_the_file_wrote_and_an_object_where_it_is_defined() {
    let document = open(
        r##"{"use": {"$ref": "#/s/Pet"}, "flag": {"$ref": "#/s/a~1b"}, "row": {"$ref": "#/s/Cat/rows/0"},
             "s": {"Pet": {"$ref": "#/s/Cat"}, "Cat": {"rows": [[]]}, "a/b": true, "other": true}}"##,
    );
    let graph = &document.graph;
    let at = |path: &str| graph.lookup(path).unwrap();
    assert_eq!(graph.reference_text(at("data['use']")), Some(&b"#/s/Pet"[..]));
    let names = ["use", "flag", "row", "s"].map(|key| graph.reference_name(at(&format!("data['{key}']"))));
    assert_eq!(names.each_ref().map(Option::as_deref), [Some("Pet"), Some("a/b"), Some("rows/0"), None]);
    assert_eq!(graph.reference_text(at("data['flag']").referred()), None);

    let path = graph.definition_path(at("data['use']").as_object().unwrap()).unwrap();
    assert_eq!(path.text(graph, &|_| None), "data['s']['Cat']");
    assert_eq!(["a/b", "other"].map(|key| graph.slots_sharing(at(&format!("data['s']['{key}']"))).len()), [2, 0]);
}

#[test]
fn a_key_is_a_keyword_by_its_place() {
    let reference = r##"{"$ref": "#/x"}"##;
    for (kind, route, is_followed) in [
        ("asyncapi", "servers default", true),
        ("asyncapi", "servers example", true),
        ("asyncapi", "operations const", true),
        ("asyncapi", "components replies enum", true),
        ("asyncapi", "channels c messages m headers default", false),
        ("openapi", "x-tenants default", true),
        ("openapi", "components schemas default", true),
        ("openapi", "components schemas S default", false),
        ("openapi", "components schemas content default", false),
        ("openapi", "components schemas S properties content default", false),
        ("openapi", "components schemas S properties properties properties example", true),
        ("openapi", "paths p get responses default content default schema", true),
        ("openapi", "paths p get responses default content default example", false),
        ("swagger", "definitions S content default", false),
    ] {
        let keys: Vec<&str> = route.split(' ').collect();
        let nested = keys.iter().rev().fold(reference.to_owned(), |inner, key| format!(r#"{{"{key}": {inner}}}"#));
        let document = open(format!(r#"{{"{kind}": "3", "x": [], {}"#, &nested[1..]));
        let path: String = keys.iter().map(|key| format!("['{key}']")).collect();
        assert_eq!(document.at(&format!("data{path}")) == "[]", is_followed, "{kind}: {route}");
    }
}

#[test]
fn an_empty_reference_is_the_top_of_a_schema_and_data_elsewhere() {
    assert!(open(r#"{"properties": {"next": {"$ref": ""}}}"#).is_one("data", "data['properties']['next']"));
    assert_eq!(open(r#"{"next": {"$ref": ""}}"#).at("data['next']"), "{'$ref': ''}");
}

#[test]
fn keys_of_a_large_dict_are_found_in_any_order() {
    let definitions: Vec<String> = (0..1000).map(|n| format!(r#""d{n}": {n}"#)).collect();
    let uses: Vec<String> = (0..=1000).map(|n| format!(r##"{{"$ref": "#/defs/d{}"}}"##, n * 37 % 1001)).collect();
    let document = open(format!(r#"{{"uses": [{}], "defs": {{{}}}}}"#, uses.join(","), definitions.join(",")));
    for n in (0..=1000).filter(|n| n * 37 % 1001 < 1000) {
        assert_eq!(document.at(&format!("data['uses'][{n}]")), (n * 37 % 1001).to_string());
    }
    assert_has(&document.notes[0], "1 reference with no target");
}
