# How do I pass a method, to be called on each element?


class Job:
    def __init__(self, hours):
        self.hours = hours

    def cost(self):
        return self.hours * 30


def total(jobs, measure):
    return sum(job.measure() for job in jobs)


jobs = [Job(1), Job(2)]
print(total(jobs, Job.cost))  # raises AttributeError

# The name after a dot is never a variable. job.measure looks for a method called "measure".
# Fix: Job.cost is a plain function, so call it with the instance.


def total_of(jobs, measure):
    return sum(measure(job) for job in jobs)


print(total_of(jobs, Job.cost))  # 90
