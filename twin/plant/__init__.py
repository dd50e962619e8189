"""The frozen scenario and schedule, and what follows from them before anything runs."""
