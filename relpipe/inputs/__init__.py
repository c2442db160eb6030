"""The study and the history in the terms of the library, where several stages need the same."""
