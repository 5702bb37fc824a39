"""Data that the package ships, simulates or fetches, and the book's studies."""
