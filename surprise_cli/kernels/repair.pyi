from surprise_cli.arrays import CodeArray, IntArray

def induce(tokens: CodeArray) -> tuple[IntArray, IntArray, IntArray]:
    """The rule, start and end of each rule occurrence, by start and outermost first.

    Tokens are 0 or more. Rules are numbered from 1 in the order in which they first occur.
    """
