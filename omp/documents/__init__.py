"""The five documents that the book restates, and in `published` their printed tables.

It imports only `core`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Document:
    """One document: its short title, its citation, its BibTeX key and the procedure that it is mainly about."""

    key: str
    title: str
    citation: str
    bib: str
    procedure: str

    @property
    def reference(self) -> str:
        """The whole citation, as plain text."""
        return f"{_REFERENCES[self.key]}. MARAM, University of Cape Town."


_REFERENCES = {
    "omp08": "de Moor CL and Butterworth DS (2008). OMP-08",
    "omp14": "de Moor CL (2014). Options for OMP-14",
    "omp18-interim": "de Moor CL (2018). Interim OMP-18: the directed sardine Harvest Control Rule",
    "omp18": "de Moor CL (2019). The 2018 Operational Management Procedure for the South African sardine and anchovy "
    "resources",
    "hake": "Rademeyer RA and Butterworth DS (2010). Progress on the development of a revised Operational Management "
    "Procedure (OMP) for the South African hake resource",
}
DOCUMENTS = {
    key: Document(key, title, citation, key, procedure)
    for key, title, citation, procedure in [
        ("omp08", "OMP-08", "de Moor and Butterworth (2008)", "omp08"),
        ("omp14", "Options for OMP-14", "de Moor (2014)", "omp14-cmp2"),
        ("omp18-interim", "Interim OMP-18", "de Moor (2018)", "omp18-cmp4"),
        ("omp18", "OMP-18", "de Moor (2019)", "omp18"),
        ("hake", "Hake 2010", "Rademeyer and Butterworth (2010)", "hake-a1a"),
    ]
}
