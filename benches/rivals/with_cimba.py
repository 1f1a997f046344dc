"""M/M/1 in cimba, which compiles a model for its engine in C. It keeps only a sum."""

import cimba
from timing import main


class Queue(cimba.Model):
    arrivals: cimba.Store[float]
    total: float = 0.0
    served: int = 0
    mean: cimba.Output[float]

    @cimba.process
    def source(self) -> None:
        while True:
            cimba.hold(cimba.random.exponential(1 / 0.9))
            self.arrivals.put(cimba.now())

    @cimba.process
    def server(self) -> None:
        while True:
            started = self.arrivals.get()
            cimba.hold(cimba.random.exponential(1.0))
            self.total += cimba.now() - started
            self.served += 1

    @cimba.on_end  # type: ignore[untyped-decorator]
    def measure(self) -> None:
        self.mean = self.total / self.served


def queue(duration: float) -> float:
    model = Queue()
    window = cimba.Window(duration=duration)
    results = cimba.Experiment(model, window=window, seed=1).run(workers=1)
    return float(cimba.analysis.summary(results[model].mean).mean.item())


if __name__ == "__main__":
    # This compiles the model, which then does not count against it.
    queue(100)
    main(queue=queue)
