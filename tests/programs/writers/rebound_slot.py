class App:
    pass


app = App()


def main():
    app.config = old = {"debug": False}  #> writes app.config
    old["debug"] = True  #> writes app.config
    app.other = 1
    app.config = {"debug": None}  #> writes app.config
    old["debug"] = "no longer followed"
    kept = [app.config]  #> shares app.config
    kept[0]["level"] = 3  #> writes app.config


main()
