"""Sun, thermal zone, households, device performance and typical days, as plain array functions."""
