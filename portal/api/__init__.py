"""The REST API and its tokens. It holds no rule of the books: it calls the same operations as the pages."""
