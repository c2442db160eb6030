"""One module or package a subject. Each reads the records of earlier stages and gives its own."""
