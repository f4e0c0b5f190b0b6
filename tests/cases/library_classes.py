import string
from textwrap import TextWrapper

narrow, wide = TextWrapper(20), TextWrapper(90)
narrow.unicode_whitespace_trans[0] = 32  #> seen wide.unicode_whitespace_trans | TextWrapper.unicode_whitespace_trans
del narrow.unicode_whitespace_trans[0]  #> seen narrow.unicode_whitespace_trans | wide.unicode_whitespace_trans
template = string.Template("$price")
print(wide.fill("a b"), template.substitute(price=3))
