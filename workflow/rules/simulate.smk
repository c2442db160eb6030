rule simulate:
    """Simulate one share of the plant's runs."""
    input:
        earlier=ancient(session.earlier("simulate")),
    output:
        result=session.result("simulate"),
    log:
        text=session.log("simulate"),
    threads: 1
    resources:
        mem_mb=1500,
        runtime=120,
    run:
        session.run(output.result)
