BASIC = [{"name": "size"}]
EXTRA = [{"name": "age"}]
EVERY = BASIC + EXTRA + list(BASIC)  #> quiet
USUAL = {"hosts": ["main"], "port": 80}
SPARE = dict(USUAL)  #> note shallow-copy; quiet
NIGHTLY = {"hosts": ["main"], "port": 81}
TONIGHT = dict(NIGHTLY)  #> finding shallow-copy
