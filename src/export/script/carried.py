# These objects take more than literals to rebuild, so the script carries the code with which refscope rebuilds them.
def _starting_graph(package: str, graph: str) -> None:
    import base64
    import importlib
    import json
    import pathlib
    import sys
    import tempfile
    import zlib

    content = json.loads(graph)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in json.loads(zlib.decompress(base64.b64decode(package))):
            path = pathlib.Path(folder, "_refscope_builder", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        sys.path.insert(0, folder)
        try:
            modules = ("shapes.scopes", "heap", "rebuild.definitions", "rebuild.builder")
            scopes, heaps, sources, builders = (importlib.import_module(f"_refscope_builder.{n}") for n in modules)
        finally:
            sys.path.remove(folder)
        names = scopes.Names(globals())
        definitions = sources.Definitions(names)
        records = {record["id"]: record for record in content["objects"]}
        builder = builders.Builder(heaps.Heap(names, lambda records: None), records, definitions)
        definitions.run_code(content["code"])
        definitions.load(content["definitions"])
        builder.apply({name: value for name, value in names.shown().items() if name != "_starting_graph"})
    for warning in definitions.warnings + builder.warnings:
        print(warning, file=sys.stderr)
