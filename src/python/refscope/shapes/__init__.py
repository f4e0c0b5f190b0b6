"""How each kind of object is read, described, made and put back. `choose.shape_of` finds the shape of a class."""
