"""The names of large towns, and the script that packs them."""
