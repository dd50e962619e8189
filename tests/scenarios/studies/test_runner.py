import sys

from scenarios.studies import runner


def test_windows_gets_no_more_processes_than_it_takes(monkeypatch):
    asked = []
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(
        runner, "ProcessPoolExecutor", lambda n, *_: asked.append(n) or runner.ThreadPoolExecutor(1)
    )
    with runner.executor_for(128, None, processes=True):
        assert asked == [61]


def test_no_wait_for_tasks_is_without_a_limit(monkeypatch):
    limits = []

    class Watched(runner.queue.Queue):
        def get(self, timeout=None):
            limits.append(timeout)
            return super().get(timeout=timeout)

    with runner.executor_for(2, None) as executor:
        monkeypatch.setattr(runner.queue, "SimpleQueue", Watched)
        assert dict(runner.finished(executor, abs, [-1, -2])) == {0: 1, 1: 2}
    assert limits
    assert None not in limits
