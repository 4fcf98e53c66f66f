"""One reader for each kind of file. A reader checks what was signed and by which key, and leaves trust."""
