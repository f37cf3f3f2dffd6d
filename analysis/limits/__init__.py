"""Time beyond limits: the limits, the values that they are held against, and the result."""
