rule fit:
    """Test a batch of items for trend, and fit their models."""
    input:
        earlier=ancient(session.earlier("fit")),
    output:
        result=session.result("fit"),
    log:
        text=session.log("fit"),
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    run:
        session.run(output.result)
