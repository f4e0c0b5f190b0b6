"""The numbers in which the recorder and either tracer speak of events."""

# The kinds of event.
CALL = 0
LINE = 1
RETURN = 2
UNWIND = 3

# The paces: which events of the user's own code the recorder gets.
EVERY = 0
COLD = 1
NONE = 2

# What `classify` says of a code object. The bits above these number its name.
OWN = 1
PROBE = 2
RESUMABLE = 4
NAME_SHIFT = 8

# An event costs the tracer in Python what this many cost the native one, so it counts for as many.
WEIGHT_OF_A_PYTHON_EVENT = 40
