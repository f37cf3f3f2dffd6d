"""What every trained model shares: its card, and the scores on it."""
