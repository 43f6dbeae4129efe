"""The Report page: ordering, captioning and removing the items that other pages added, and saving them."""

from pathlib import Path

import streamlit as st

from ..components.downloads import download
from ..experiment import state
from ..export.collection import Collection, Entry
from ..export.document import STYLE as REPORT_STYLE
from ..export.document import Author
from ..frame import shell
from ..frame.lab_report import author_fields, confirm_texts, text_field

_STYLE = REPORT_STYLE + Path(__file__).with_name("page.css").read_text(encoding="utf-8")


@shell.page("Report", _STYLE)
def page() -> None:
    shell.begin_bare()
    with st.container(horizontal=True, vertical_alignment="center", key="report-head"):
        st.subheader("Your lab report", anchor=False)
        _save_button()
    st.caption(
        "Save it before you close or reload this tab, since it is not stored anywhere. "
        "For a PDF, open the saved file and print it."
    )
    _items_and_details()


def _entry(collection: Collection, entry: Entry, label: str) -> dict[str, str]:
    preview, controls = st.container(border=True).columns((3, 2), gap="medium")
    preview.html(f'<div class="report preview">{entry.item.html}</div>')
    with controls:
        typed = text_field(
            st.text_area, f"{label}: caption", entry, "caption", f"caption-{entry.key}", height=170
        )
        with st.container(horizontal=True):
            for name, by, end in (("Up", -1, 0), ("Down", 1, -1)):
                st.button(
                    name,
                    key=f"{name}-{entry.key}",
                    icon=f":material/arrow_{name.lower()}ward:",
                    on_click=collection.move,
                    args=(entry, by),
                    disabled=entry is collection.entries[end],
                )
            st.button(
                "Remove",
                key=f"remove-{entry.key}",
                icon=":material/delete:",
                on_click=collection.remove,
                args=(entry,),
            )
    return typed


@st.fragment
def _items_and_details() -> None:
    """Apart from the button that saves: redrawing that would void a click which is already on its way."""
    collection = state.part(Collection)
    with st.expander("Title, your name and notes", expanded=len(collection.entries) == 0):
        typed = text_field(st.text_input, "Title", collection, "title", "report-title", max_chars=200)
        typed |= author_fields()
    with st.container():
        if collection.removed:
            st.button("Put back what was removed last", icon=":material/undo:", on_click=collection.put_back)
        if not collection.entries:
            st.info(
                "The report has no figures or tables yet. On any page that shows a result, press "
                "**Add to report**. It adds the pictures, and the charts and tables of the open tab."
            )
    for entry, label in zip(collection.entries, collection.labels, strict=True):
        with st.container(key=f"entry-{entry.key}"):
            typed |= _entry(collection, entry, label)
    confirm_texts(typed)


def _save_button() -> None:
    collection, author = state.part(Collection), state.part(Author)
    download(
        "Save the report (HTML)", "lab-report.html", lambda: collection.html(author), "report", type="primary"
    )
