#: strict
import io
import unittest

import checks

result = unittest.TextTestRunner(io.StringIO()).run(unittest.defaultTestLoader.loadTestsFromModule(checks))
print(result.testsRun, result.wasSuccessful())
