"""The local vine: daily margins, and a small vine for each target."""
