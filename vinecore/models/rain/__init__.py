"""LocalRain, the model of daily precipitation: book/rain.md."""
