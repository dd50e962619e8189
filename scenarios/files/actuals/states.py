"""What a row's status, its event or a remark says."""

import re
from functools import lru_cache
from typing import Literal

from scenarios.files.cells.numerals import plain
from scenarios.files.tables.vocabulary import Patterns, keyword

State = Literal["scrapped", "stopped", "planned", "running", "finished", "released", "unknown"]

_STATES: dict[State, Patterns] = {
    "scrapped": Patterns(
        "scrap scrapped reject rejected discarded dumped ausschuss verworfen verschrottet"
    ),
    "stopped": Patterns("abort* cancel* abgebrochen abbruch storniert failed"),
    "planned": Patterns(
        "plan planned scheduled notstarted notyetstarted open new created pending queued todo "
        "geplant eingeplant offen nichtgestartet nichtbegonnen eroeffnet angelegt crtd erof"
    ),
    "running": Patterns(
        "running started active inprogress inprocess underway wip mixing laeuft laufend "
        "gestartet begonnen aktiv inarbeit inbearbeitung pcnf"
    ),
    "finished": Patterns(
        "finished complete completed done closed ended ok good passed fertig beendet "
        "abgeschlossen erledigt rueckgemeldet gut io cnf teco dlv rueck tabg"
    ),
    "released": Patterns("released rel freigegeben frei"),  # to be made, or by the lab
}
_NEWS = re.compile(
    r"\b(?:scrap\w*|reject\w*|discard\w*|dumped|abort\w*|failed|off[- ]spec|ausschuss|verworfen"
    r"|verschrottet|abgebrochen|down|broken|defekt|st(?:ö|oe)rung|not collected|nicht abgeholt)\b"
    r"(?<!let down)(?<!let-down)"
)
_BEGINS, _ENDS = "start*|begin*|begonnen|gestartet|anfang", "end*|finish*|complet*|done|beendet"


def _either(things: str, verbs: str) -> str:
    pairs = [(thing, verb) for thing in things.split() for verb in verbs.split("|")]
    return " ".join(f"{thing}{verb} {verb.rstrip('*')}{thing}" for thing, verb in pairs)


_MIXING, _PUMPING = "mix mixing misch mischen", "transfer pump pumping discharge entleeren"
_EVENTS = {
    "clean_start": Patterns(_either("clean cleaning cip reinigung reinigungs", _BEGINS)),
    "start": Patterns(
        f"{_either(f'{_MIXING} batch step charge chargen', _BEGINS)} "
        "start started begin beginn begonnen gestartet running"
    ),
    "mix_end": Patterns(f"{_either(_MIXING, _ENDS)} mixed gemischt"),
    "transfer_start": Patterns(_either(_PUMPING, _BEGINS)),
    "end": Patterns(
        f"{_either(f'{_PUMPING} batch step charge chargen', _ENDS)} "
        "end ended ende finish finished complete completed done empty emptied fertig beendet leer"
    ),
}


@lru_cache(1000)
def state_of(text: str) -> State:
    """SAP lists several, as in 'REL CNF PRT'. Other words must be known as a whole."""
    word = keyword(text)
    codes = text.lower().split() if re.fullmatch(r"[A-ZÜÖ]{3,4}( +[A-ZÜÖ]{3,4})+", text) else []
    words = [word, *(keyword(code) for code in codes if "not" not in codes)]
    return next((s for s, own in _STATES.items() if any(w in own for w in words)), "unknown")


@lru_cache(1000)
def moment_of(event: str) -> str | None:
    return next((moment for moment, own in _EVENTS.items() if keyword(event) in own), None)


def is_news(text: str) -> bool:
    """Whether a remark speaks of something that should be reported."""
    return _NEWS.search(plain(text[:500])) is not None
