import weakref

GREETING = "goodbye"


class Connection:
    def __del__(self):
        print(GREETING, "from", self.name)
        self.log.write("closed")
        self.log.close()


connection = Connection()
connection.name = "db"
connection.log = open("connection.log", "w")
weakref.finalize(connection, print, "finalize ran")
