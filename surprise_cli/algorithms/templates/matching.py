"""Finding the template that a message fits."""

from dataclasses import dataclass, field

from surprise_cli.algorithms.templates import words
from surprise_cli.algorithms.templates.words import VARIABLE, Parts

FEWEST_FIXED = 2
"""A template needs so many fixed words before a variable of it may stand for a plain word."""

# A search gives up after so many steps for each word, which keeps its time linear.
_STEPS_PER_WORD = 16


@dataclass(slots=True)
class _Node:
    children: dict[str, "_Node"] = field(default_factory=dict)
    template: Parts | None = None


class Matcher:
    """A set of templates. Those with variables are in a trie for each pattern of separators."""

    def __init__(self) -> None:
        self._exact: dict[Parts, Parts] = {}
        self._tries: dict[Parts, _Node] = {}

    def add(self, template: Parts) -> None:
        """In a message, variables side by side have become one, and a first one may be gone."""
        self._insert(template, template)
        if VARIABLE in template:
            text = "".join(template)
            shorter = words.collapsed(text)
            for form in dict.fromkeys([shorter, words.without_first_variable(shorter)]):
                if form != text:
                    self._insert(words.cut(form), template)

    def _insert(self, form: Parts, template: Parts) -> None:
        self._exact.setdefault(form, template)
        if VARIABLE in form and words.fixed_words(form) >= FEWEST_FIXED:
            node = self._tries.setdefault(form[::2], _Node())
            for word in form[1::2]:
                if word not in node.children:
                    node.children[word] = _Node()
                node = node.children[word]
            node.template = node.template or template

    def match(self, message: Parts) -> Parts | None:
        """The template that fits. Of several, the one whose first variable comes latest."""
        if (template := self._exact.get(message)) is not None:
            return template
        root = self._tries.get(message[::2])
        pending = [(root, 1, 0)] if root else []
        for _ in range(_STEPS_PER_WORD * (len(message) // 2 + 1)):
            if not pending:
                break
            node, at, names = pending.pop()
            if at == len(message):
                if node.template and names <= words.fixed_words(node.template):
                    return node.template
                continue
            word = message[at]
            if word != VARIABLE and VARIABLE in node.children and words.may_vary(message, at):
                pending.append((node.children[VARIABLE], at + 2, names + 1))
            if word in node.children:
                pending.append((node.children[word], at + 2, names))
        return None
