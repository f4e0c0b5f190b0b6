import asyncio
import contextlib

STATE = {"seen": [], "last": None}  #> binds STATE


def receiver(state):
    while True:
        state["last"] = yield  #> writes STATE


@contextlib.contextmanager
def marked(state):
    state["seen"].append("in")  #> writes STATE
    try:
        yield
    finally:
        state["seen"].append("out")  #> writes STATE


def fails(state):
    state["seen"].append(1 / 0)


async def worker(state, name):
    await asyncio.sleep(0)
    state[name] = await asyncio.sleep(0, name)  #> writes STATE


async def workers():
    await asyncio.gather(worker(STATE, "a"), worker(STATE, "b"))


def main():
    inbox = receiver(STATE)
    next(inbox)
    inbox.send("hello")
    with contextlib.suppress(ZeroDivisionError), marked(STATE):
        fails(STATE)
    asyncio.run(workers())
    STATE["seen"].extend(range(2))  #> writes STATE
    print(STATE)


main()
