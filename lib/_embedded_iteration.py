"""The coroutines by which JavaScript uses Python's asynchronous iterators and resources."""


async def next_item(iterator):
    try:
        return {"done": False, "value": await anext(iterator)}
    except StopAsyncIteration:
        return {"done": True}


async def call(function, *args):
    await function(*args)
