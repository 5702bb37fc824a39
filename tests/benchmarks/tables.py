"""Markdown tables, for the terminal and the pages."""

import re


def markdown(head, rows):
    """A table whose first column is text, and whose others are aligned as numbers."""
    lines = [head, [":--", *["--:"] * (len(head) - 1)], *rows]
    text = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
    return re.sub(r"(?<=[ (])-(?=\d)", "−", text)


def print_table(title, head, rows):
    print(f"{title}\n\n{markdown(head, rows)}\n", flush=True)
