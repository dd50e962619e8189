"""From a replayed plan to the next. The twin says what comes of an edit."""
