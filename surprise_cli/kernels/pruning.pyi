from surprise_cli.arrays import BoolArray, IntArray

def covering_rules(rule: IntArray, start: IntArray, end: IntArray, tokens: int) -> BoolArray:
    """Whether each rule is kept, by its number. No occurrence is empty or ends past `tokens`.

    Of rules that cover equally many new tokens, the one with the lowest number is taken.
    """
