#: strict
import tasks

tasks.run()
