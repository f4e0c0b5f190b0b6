def main():
    seen = []  #> binds in_main.seen

    def reset():
        nonlocal seen
        seen = ["reset"]  #> writes in_main.seen

    def note(item):
        seen.append(item)  #> writes in_main.seen

    note(1)
    reset()
    note(2)


main()
