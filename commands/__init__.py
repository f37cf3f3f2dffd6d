"""What each command does. `cli` declares their options, and imports one only to run it."""
