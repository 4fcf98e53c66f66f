"""What a file leaves open, put to the person who brought it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from billing.tables.problems import shown

T = TypeVar("T")


@dataclass(frozen=True)
class Question:
    key: str
    text: str
    #: Each answer with its meaning. Empty if the answer is typed.
    choices: dict[str, str]
    #: The form of a typed answer, such as `YYYY-MM`.
    pattern: str = ""
    #: Why the answer that was given will not do.
    fault: str = ""


class QuestionsError(RefusedError):
    """Nothing was stored. Import the file again with these answered as well; more may then follow."""

    def __init__(self, name: str, questions: Sequence[Question]) -> None:
        self.name = name
        self.questions = list(questions)
        self.heading = _("%s: nothing was stored, because the file can be read in more than one way.") % name
        super().__init__(
            "\n  ".join([self.heading, *(f"{each.text} {each.fault}".strip() for each in questions)])
        )


class Interview:
    """Gives the answers that were brought, and gathers the questions that lack one, to ask them together."""

    def __init__(self, name: str, answers: Mapping[str, str]) -> None:
        self._name = name
        self._answers = {key.strip().lower(): value.strip() for key, value in answers.items()}
        self._open: dict[str, Question] = {}
        #: The answers that the reading has needed.
        self.used: dict[str, str] = {}

    @property
    def unused(self) -> list[str]:
        return [key for key in self._answers if key not in self.used]

    def has(self, key: str) -> bool:
        return key in self._answers

    def choose(self, key: str, text: str, choices: Mapping[str, str]) -> str | None:
        """`None` until it is answered; `settle` then raises."""

        def parse(answer: str) -> str:
            for choice in choices:
                if choice.lower() == answer.lower():
                    return choice
            raise RefusedError(_("Write one of: %s.") % ", ".join(choices))

        return self._ask(Question(key, text, dict(choices)), parse)

    def write(self, key: str, text: str, pattern: str, parse: Callable[[str], T]) -> T | None:
        """Like `choose`, for a typed answer. `parse` raises `RefusedError` with the cause."""
        return self._ask(Question(key, text, {}, pattern), parse)

    def settle(self) -> None:
        """Raises `QuestionsError` if a question is open."""
        if self._open:
            raise QuestionsError(self._name, list(self._open.values()))

    def need(self, answer: T | None) -> T:
        """An answer without which the reading cannot go on."""
        self.settle()
        assert answer is not None
        return answer

    def _ask(self, question: Question, parse: Callable[[str], T]) -> T | None:
        if answer := self._answers.get(question.key):
            try:
                value = parse(answer)
            except RefusedError as error:
                question = replace(question, fault=f"«{shown(answer)}»: {error}")
            else:
                self.used[question.key] = answer
                return value
        self._open[question.key] = question
        return None
