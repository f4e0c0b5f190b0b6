//! Rebuilds any graph that the probe can, such as one with closures or arrays, by putting the probe in the script.

use std::io::Write;

use base64::Engine;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde_json::json;

use crate::graph::python_text::str_repr;
use crate::load::Document;
use crate::probe::records::Record;
use crate::probe::{Mirror, package_files};

const LINE_WIDTH: usize = 100;

pub fn statements(document: &Document) -> String {
    let graph = &document.graph;
    let lines = |text: &str| format!("    {}\n", str_repr(text));
    let record = |id| json!(Record::of(graph, id)).to_string();
    let records: Vec<String> = Mirror::default().catch_up(graph).into_iter().map(record).collect();
    let mut content = lines(&format!(r#"{{"code": {},"#, json!(document.code)));
    content += &lines(&format!(r#""definitions": {}, "objects": ["#, json!(document.definitions)));
    for (index, record) in records.iter().enumerate() {
        content += &lines(&format!("{record}{}", if index + 1 < records.len() { "," } else { "]}" }));
    }
    let package = package();
    let package: String =
        package.as_bytes().chunks(LINE_WIDTH).map(|line| format!("    {}\n", str_repr(line))).collect();
    let function = include_str!("carried.py");
    format!(
        "{function}\n\n_starting_graph(graph=(\n{content}), package=(\n{package}))\nglobals().pop('_starting_graph', None)\n\n"
    )
}

fn package() -> String {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
    let packed = encoder.write_all(json!(package_files()).to_string().as_bytes()).and_then(|()| encoder.finish());
    base64::engine::general_purpose::STANDARD.encode(packed.expect("writing to memory cannot fail"))
}
