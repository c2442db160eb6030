"""One thin module a rule: read the job, call the library, return an outcome."""
