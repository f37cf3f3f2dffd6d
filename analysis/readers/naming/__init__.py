"""What a channel is: its role and unit, from its name or its shape."""
