from threading import Event

from visualiser.core import kernels


def test_small_jobs_are_interpreted_until_the_compiler_is_done(monkeypatch):
    finish = Event()

    def slow_compiler(function):
        finish.wait(60)
        return lambda: "compiled"

    monkeypatch.setattr(kernels, "_compile", slow_compiler)
    kernel = kernels.Kernel(lambda: "interpreted")
    small_job = kernel.soonest(small=True)
    meanwhile = [small_job() for _ in range(3)]
    finish.set()
    assert meanwhile == ["interpreted"] * 3
    assert kernel.soonest(small=False)() == small_job() == "compiled"
