"""Several variables, each from a model of its own, as one Dataset."""

from vinecore.weather.predict import predict_weather

__all__ = ["predict_weather"]
