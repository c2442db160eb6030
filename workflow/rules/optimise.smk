rule optimise:
    """Find the best interval of a batch of items, and check it."""
    input:
        earlier=ancient(session.earlier("optimise")),
    output:
        result=session.result("optimise"),
    log:
        text=session.log("optimise"),
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    run:
        session.run(output.result)
