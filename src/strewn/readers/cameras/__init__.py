"""Files of cameras that saw a fireball."""
