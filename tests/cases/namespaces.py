import argparse
import copy
import types
options = types.SimpleNamespace(paths=[], depth=1)
twin = copy.copy(options)
options.paths.append("a")  #> seen options.paths | twin.paths
twin.depth = 2  #> seen twin
parsed = argparse.Namespace(options=options)
del options.depth  #> seen options | parsed.options
print(options, twin, parsed)
