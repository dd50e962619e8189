"""From a drop on the board to its verdict. Prints the table of docs/performance.md."""

import argparse
import math
import random
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from batchtwin import load_scenario, optimise, save_schedule
from tests.benchmarks.printing import head, row
from tests.plants import COMMAND
from tests.scenarios.board.hands import LAPTOP, Hands
from tests.scenarios.board.tabs import Tab, until

# From the button going up until a frame has been painted with the new verdict, and one with the
# new timeline. A move that is refused has a notice for both.
STOPWATCH = """() => {
  const [notice, revision] = [document.getElementById("notice"), document.body.dataset.revision];
  const verdict = document.querySelector("#summary h2");
  const until = (shown) => new Promise((done) => {
    const time = ({ timeStamp }) => {
      const channel = new MessageChannel();
      channel.port1.onmessage = () => done(performance.now() - timeStamp);
      const frame = () =>
        shown() || !notice.hidden ? channel.port2.postMessage(0) : requestAnimationFrame(frame);
      requestAnimationFrame(frame);
    };
    addEventListener("pointerup", time, { capture: true, once: true });
  });
  window.waited = Promise.all([
    until(() => !verdict.isConnected),
    until(() => document.body.dataset.revision !== revision),
  ]);
}"""
IN_HAND = """() => {
  const words = document.querySelector("#ghost:not([hidden]) b")?.textContent;
  return words && !/ stays$|cannot take/.test(words);
}"""


@contextmanager
def served(browser, name, plan, folder):
    words = [*COMMAND, "serve", name, plan, "--no-browser", "--out", folder]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            tab = Tab(server.stdout.readline().strip())
            until(lambda: not tab.ask("status")["warming"])
            yield tab, Hands(browser.new_page(viewport=LAPTOP), tab.address)
        finally:
            server.send_signal(signal.SIGINT)


def drop(tab, hands, rng, whole):
    """A random step to a random mixer that can take it, up to 120 pixels away."""
    page, rows = hands.page, tab.refresh()["view"]["batches"]
    while True:
        own = rng.randrange(len(rows))
        (x, y), lane = hands.middle_of(own), hands.lane(rng.choice(tab.takers(own))[0])
        if max(y, lane) > LAPTOP["height"] - 40:
            continue
        hands.carry(own, (min(max(x + rng.uniform(-120, 120), 160), 990), lane), whole)
        page.evaluate(STOPWATCH)
        moves = page.evaluate(IN_HAND)
        hands.let_go()  # at once, so that no trial of the move has been made
        if moves:
            return page.evaluate("waited")


def drops(tab, hands, count, whole, searching=False):
    rng, waits = random.Random(1), []
    for _ in range(count):
        if searching:
            hands.press("Optimise")
            time.sleep(2)
        waits.append(drop(tab, hands, rng, whole))
        time.sleep(0.5)
        hands.page.keyboard.press("Escape")
        if searching and tab.ask("status")["job"]:
            hands.press("Stop")
            hands.wait_for_job()
        if tab.refresh()["undo"]:
            hands.step("Start afresh")
        time.sleep(0.5)
    return [sorted(own) for own in zip(*waits, strict=True)]


def by_command(name, plan, folder):
    began = time.monotonic()
    subprocess.run(
        [*COMMAND, "validate", name, plan, "--out", folder], capture_output=True, check=True
    )
    return 1000 * (time.monotonic() - began)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drops", type=int, default=40)
    count = parser.parse_args().drops
    head(
        "plant",
        "moved",
        "verdict, median (ms)",
        "9 of 10 within",
        "slowest",
        "timeline redrawn, median",
        "times as fast as the command",
    )
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in ("paint-plant", "works", "site"):
            scenario, plan = load_scenario(name), Path(scratch, f"{name}.csv")
            save_schedule(optimise(scenario, time_limit=5).chosen, plan)
            command = median(by_command(name, plan, Path(scratch, "out")) for _ in range(3))
            ways = {"a step": (count, False), "a whole batch": (count, True)}
            ways = ways if scenario.stepped else {"a batch": (count, False)}
            ways |= {"during a search": (count // 4, False, True)} if name != "paint-plant" else {}
            with served(browser, name, plan, Path(scratch, name)) as (tab, hands):
                for words, how in ways.items():
                    waits, drawn = drops(tab, hands, *how)
                    most = waits[math.ceil(0.9 * len(waits)) - 1]
                    figures = median(waits), most, waits[-1], median(drawn)
                    row(
                        f"`{name}`",
                        words,
                        *(f"{own:.0f}" for own in figures),
                        f"{command / figures[0]:.0f}",
                    )
                hands.page.close()


if __name__ == "__main__":
    main()
