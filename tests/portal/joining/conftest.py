from tests.application_builders import unset_pdfs

__all__ = ["unset_pdfs"]
