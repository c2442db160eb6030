rule bootstrap:
    """Refit and re-optimise the resamples of a batch of items."""
    input:
        earlier=ancient(session.earlier("bootstrap")),
    output:
        result=session.result("bootstrap"),
    log:
        text=session.log("bootstrap"),
    threads: 1
    resources:
        mem_mb=1500,
        runtime=60,
    run:
        session.run(output.result)
