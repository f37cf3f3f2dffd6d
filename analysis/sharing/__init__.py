"""What a case is shared with: notes, saved views, and the words that go round its figures."""
