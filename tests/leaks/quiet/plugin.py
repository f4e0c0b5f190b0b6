import os

import library

library.HANDLERS.append("plugin")
os.environ["PLUGIN_LOADED"] = "1"
