"""Questions that take many replays or searches: usage, what-if, risk and the paper."""
