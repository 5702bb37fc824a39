"""Markdown tables, for the terminal and the pages."""

import re


def markdown(head, rows, text_columns=1):
    """A table whose first columns are text, and whose others are aligned as numbers."""
    lines = [head, [":--"] * text_columns + ["--:"] * (len(head) - text_columns), *rows]
    text = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
    return re.sub(r"(?<=[ (])-(?=\d)", "−", text)


def figure(value):
    """A timing with the two digits that it deserves, and never with an exponent."""
    return f"{value:,.0f}" if value >= 9.95 else f"{value:#.2g}"


def print_table(title, head, rows):
    print(f"{title}\n\n{markdown(head, rows)}\n", flush=True)
