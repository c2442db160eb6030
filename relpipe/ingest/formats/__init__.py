"""Each kind of file as rows of text, recognised by its content."""
