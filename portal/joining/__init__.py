"""The pages of an accession application."""
