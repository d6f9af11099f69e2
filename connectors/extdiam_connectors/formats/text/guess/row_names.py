"""The names that R writes before each row.

`write.table` gives their column no heading, so that the header is one field short. `write.csv`
heads it "". Both quote the names, unless they are told to quote nothing.
"""

from extdiam_connectors.formats.text.guess.first_row import is_numeric


def count_rows(fields: list[str], first: int = 1) -> bool:
    return fields == [str(number) for number in range(first, first + len(fields))]


def has_short_header(rows: list[list[str]]) -> bool:
    """Tell whether words stand above rows that have one field more, each with a name of its own."""
    header, *body = rows
    if len(header) < 2 or not body or any(is_numeric([name]) for name in header):
        return False
    if any(len(row) != len(header) + 1 for row in body) or not any(row[-1] for row in body):
        return False
    return len({row[0] for row in body}) == len(body)


def has_quoted_names(rows: list[list[str]], lines: list[str], delimiter: str) -> bool:
    """Other programs that quote every field neither number their rows nor part them by spaces."""
    are_quoted = all(line.startswith('"') for line in lines)
    return are_quoted and (delimiter == " " or all(row[0].isdigit() for row in rows[1:]))


def has_bare_numbers(rows: list[list[str]]) -> bool:
    """Tell whether the rows are numbered, and are not rather edges with one unnamed attribute."""
    body = rows[1:]
    if not count_rows([row[0] for row in body]):
        return False
    is_path = count_rows([row[1] for row in body], first=2)
    ends_are_alike = all(row[1].isdigit() == row[2].isdigit() for row in body)
    return ends_are_alike and not is_path
