"""How well the sensor agrees with a reference, beside what would be known without it."""
