"""What every figure is built from."""
