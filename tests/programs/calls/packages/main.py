#: strict
import sys

from grammar import rules, settings, styles

word = rules.Rule("word")
sequence = rules.Sequence([word, rules.Rule("end")])  #> quiet
twice = word.repeated(2)  #> quiet
space = rules.Rule("space")
spaces = space.repeated(3)  #> quiet
space.renamed("blank")
named = word.copy()  #> finding shallow-copy
named.warnings.append("seen")
settings.current.set_depth(3)  #> quiet
current = settings.current
current.digits += 1  #> quiet
history = rules.History()
for _ in range(3):
    history.visit(word)  #> quiet
TABLE = ({"word": "%s"}, -1)
FORMATS = {"name": TABLE, "call": TABLE}  #> note repeated-element; quiet
either = rules.Group([word, twice])
again = rules.Group(either.parts)  #> quiet
sheet = styles.Sheet()
bold = sheet.add_style({"bold": True})  #> quiet
plain = sheet.add_style({})  #> quiet
table = styles.Table()  #> quiet
checked, relabelled = rules.Wrapper(), rules.Wrapper()
rules.check(checked)  #> quiet
rules.relabel(relabelled)  #> finding shallow-copy


class Door(metaclass=styles.Numbering):  #> quiet
    shut = styles.State()
    ajar = styles.State()


def start(argv=sys.argv):
    styles.drop_program_name(argv)


class Cases:
    every = [word.renamed("first")]  #> quiet


def main(arguments=sys.argv):
    sys.argv.append("--from-source")  #> note shared-default; quiet
    return arguments


main()
start()  #> quiet
