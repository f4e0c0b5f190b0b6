from collections import ChainMap, Counter, OrderedDict, UserList, defaultdict, deque
recent = deque([1, 2], maxlen=2)
recent.append(3)  #> seen recent
recent.rotate()  #> seen recent
ordered = OrderedDict(a=1, b=2)
ordered.move_to_end("a")  #> seen ordered
groups = defaultdict(list)
groups["new"]  #> result []; seen groups
tally = Counter("aab")
tally["z"]  #> result 0
tally.update("z")  #> seen tally
base = {"k": 1}
chain = ChainMap(base, {})
chain["k"] = 2  #> seen base | chain.maps[0]
wrapped = UserList([1])
wrapped.append(2)  #> seen wrapped.data
print(recent, recent.maxlen, list(ordered), groups.default_factory, tally, chain, wrapped)
