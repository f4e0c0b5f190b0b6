def bump(n):
    n += 1  #> finding rebound-parameter
