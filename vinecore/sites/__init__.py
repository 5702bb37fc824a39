"""What is known of a place, and whether a station's height and position agree with it."""
