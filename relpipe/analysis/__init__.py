"""What the stages share: study and history into the library's terms, and findings into words."""
