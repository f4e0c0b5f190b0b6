import logging
import logging.handlers
import threading

target = logging.FileHandler("app.log")
logging.getLogger().addHandler(logging.handlers.MemoryHandler(100, target=target))
threading.Thread(target=threading.Event().wait, daemon=True).start()
logging.warning("buffered until the exit")
