#: strict
import audit
import defaults

audit.rules.record("late")
audit.rules.record_alone("late")
audit.rules.Trail.expect("first")
audit.rules.follow()
audit.rules.mark_cell()
audit.rules.plan()
defaults.TONIGHT["hosts"].append("spare")
