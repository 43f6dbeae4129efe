"""The question above the pictures: a lesson's, or a teacher's own."""

import re
from html import escape

import streamlit as st

from ..blocks import Block, Heading, Text
from ..components import waiting
from ..experiment import state
from ..experiment.lessons import LESSONS, Lesson, lesson_of
from ..experiment.settings import VIEW
from . import navigation

_AS_IT_BEGAN = "(With the lesson's starting settings.)"
_SINGLED_OUT = """
    background: var(--background-color); box-shadow: 0 0 0 0.4rem var(--background-color);
    border: 0; border-radius: 0.2rem; margin-block: 0.4rem; padding: 0; order: var(--first, 0);
    outline: 1.5px solid var(--primary-color); outline-offset: 0.4rem;
"""


def _opened_on(page: str) -> Lesson | None:
    lesson = lesson_of(state.experiment()["lesson"])
    return lesson if lesson and page in lesson.pages else None


def link_to(number: int, inner_html: str, style: str) -> str:
    query = {"lesson": str(number)} | ({"present": "true"} if state.experiment()["present"] else {})
    return navigation.anchor(inner_html, LESSONS[number - 1].page, query, style)


def highlight(page: str) -> str:
    """CSS that singles out the control that the lesson is about."""
    if not (lesson := _opened_on(page)):
        return ""
    name = "st-key-" + re.sub(r"[^\w-]", "-", lesson.control)  # as Streamlit makes a key a class
    field = name.replace("st-key-", "st-key-typed-")
    return (
        f'.st-key-column :is(.{name}, [class*="{name}--"]) {{ {_SINGLED_OUT} }}'
        f'.st-key-column [class*="{field}"] {{ order: var(--first, 0); top: 0.4rem; }}'
    )


def _next_step(lesson: Lesson) -> str:
    """It speaks of the lesson's evidence, which an older link or another picture does not show."""
    is_in_view = state.experiment()["view.zoom"] > 0
    return f'<p class="try">{escape(lesson.next_step)}</p>' if is_in_view else ""


def in_the_report(page: str) -> list[Block]:
    """The question, and its answer if that has been opened."""
    number, own, own_answer = (state.experiment()[key] for key in ("lesson", "question", "answer"))
    lesson = None if own else _opened_on(page)
    if not (own or lesson):
        return []
    answer = ""
    if st.session_state.get(f"shows-answer-{number}"):
        answer = f"{lesson.answer().replace('**', '')} {_AS_IT_BEGAN}" if lesson else own_answer
    question = Heading(lesson.question if lesson else own, is_main=True)
    return [question, Text(answer, "body")]


def _close() -> None:
    state.experiment().reset("lesson", "question", "answer", *VIEW)
    state.change({})


def banner(page: str) -> None:
    number, own, own_answer = (state.experiment()[key] for key in ("lesson", "question", "answer"))
    lesson = None if own else _opened_on(page)
    if not (lesson or own):
        return
    with st.container(key="lesson", horizontal=True, vertical_alignment="center"):
        question = lesson.question if lesson else own
        st.html(
            f'<p class="question" dir="auto">{escape(question)}</p>{_next_step(lesson) if lesson else ""}'
        )
        is_shown = bool(lesson or own_answer) and st.toggle(
            "Answer", key=f"shows-answer-{number}", on_change=state.change, args=({},)
        )
        if lesson:
            before = link_to(number - 1, "‹ Previous", "previous") if number > 1 else ""
            after = link_to(number + 1, "Next ›", "next") if number < len(LESSONS) else ""
            st.html(
                f'<p class="steps">{before}<span>{number} of {len(LESSONS)}</span>{after}</p>',
                width="content",
            )
        st.button("Close", key="close_lesson", type="tertiary", on_click=_close)
        # It takes a line of its own, so that it covers none of the evidence.
        if is_shown and lesson:
            with st.container(key="shown-answer"), waiting.spinner("Working it out"):
                st.markdown(f"{lesson.answer()} *{_AS_IT_BEGAN}*")
        elif is_shown:
            st.container(key="shown-answer").html(f'<p dir="auto">{escape(own_answer)}</p>')
