checkpoint ingest:
    """Read the exports into each item's history, with a ledger of every row."""
    output:
        result=driver.result("ingest"),
    log:
        text=driver.log("ingest"),
    localrule: True
    run:
        driver.run(output.result)
