import atexit
import threading

LOG = []  #> binds LOG


def late():
    threading.main_thread().join()
    LOG.append("thread")  #> writes LOG


@atexit.register
def last():
    LOG.append("exit")  #> writes LOG
    print(LOG)


threading.Thread(target=late).start()
