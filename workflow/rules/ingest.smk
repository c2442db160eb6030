checkpoint ingest:
    """Read the exports into each item's history, with a ledger of every row."""
    output:
        result=session.result("ingest"),
    log:
        text=session.log("ingest"),
    localrule: True
    run:
        session.run(output.result)
