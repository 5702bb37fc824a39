"""What the model of rain shares with the checking and filling of rain records: book/rain.md."""
