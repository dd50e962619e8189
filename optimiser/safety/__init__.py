"""Plans that keep their due times when the plant's times vary: a layer round `solve`."""
