"""The spatial engine of LocalVine and LocalRain: covariances, maps and neighbours."""
