LIMITS = {"daily": 10}
