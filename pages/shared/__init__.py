"""What the pages share: routing, the frame, the open case and the guard."""
