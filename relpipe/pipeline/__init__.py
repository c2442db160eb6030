"""What runs when: content keys, the work folder, publishing and the archive."""
