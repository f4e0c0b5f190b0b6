import builtins

# Python 3.15 has the real one.
frozen = getattr(builtins, "frozendict", dict)
hosts = ["a"]
settings = frozen(hosts=hosts, limits=frozen(sizes=[1]))
hosts.append("b")  #> seen hosts | settings['hosts']
settings["limits"]["sizes"].append(2)  #> seen settings['limits']['sizes']
hosts.append(settings)  #> seen hosts | settings['hosts']
print(type(settings).__name__, settings["hosts"] is hosts, settings["limits"])
