COUNTS = {"all": 0, "rare": 0}  #> binds COUNTS


def main():
    for number in range(3000):
        COUNTS["all"] += 1  #> writes COUNTS
        if number == 1500:
            COUNTS["rare"] += 1  #> writes COUNTS


main()
